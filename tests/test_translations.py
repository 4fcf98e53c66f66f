import re

from django.utils.translation import gettext

from tests import translations

PLACEHOLDER = re.compile(r"%\(\w+\)[sd]|%[sd]|\{\w*\}")


def test_every_message_has_a_ukrainian_translation():
    assert translations.untranslated() == []


def test_every_translation_is_used():
    assert set(translations.entries()) - set(translations.messages()) == set()


def test_no_message_is_translated_twice():
    assert {
        key: [name for name, _ in found] for key, found in translations.entries().items() if found[1:]
    } == {}


def test_translations_keep_their_placeholders_and_have_three_plural_forms():
    for (_, message, plural), [(_, entry), *_] in translations.entries().items():
        forms = list(entry.msgstr_plural.values()) if plural else [entry.msgstr]
        assert len(forms) == (3 if plural else 1), message
        for form in forms:
            assert sorted(PLACEHOLDER.findall(form)) == sorted(PLACEHOLDER.findall(plural or message)), (
                message
            )


def test_a_new_message_in_code_or_a_template_is_noticed(tmp_path):
    (tmp_path / "view.py").write_text('pgettext_lazy("verb", "Never said")')
    (tmp_path / "page.html").write_text(
        "{% translate 'Nor this' %} {% include 'x' with y=_('Or this') %}"
        "{% blocktranslate count n=1 %}One owl{% plural %}{{ n }} owls{% endblocktranslate %}"
    )
    assert set(translations.untranslated([tmp_path])) == {
        ("verb", "Never said", None),
        (None, "Nor this", None),
        (None, "Or this", None),
        (None, "One owl", "%(n)s owls"),
    }


def test_the_catalogue_is_in_use():
    assert gettext("Act of sale") == "Акт купівлі-продажу"
