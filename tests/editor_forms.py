"""What a browser would send from the offer editor's page."""

from html.parser import HTMLParser


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.sent, self.select, self.textarea = {}, None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, value = attrs.get("name"), attrs.get("value") or ""
        if tag == "select":
            self.select = name
        elif tag == "textarea":
            self.textarea, self.sent[name] = name, ""
        elif tag == "option" and ("selected" in attrs or self.select not in self.sent):
            self.sent[self.select] = value
        elif tag == "input" and name and "disabled" not in attrs:
            if attrs.get("type") != "checkbox":
                self.sent[name] = value
            elif "checked" in attrs:
                self.sent[name] = [*self.sent.get(name, []), value] if value else "on"

    def handle_data(self, data):
        if self.textarea:
            self.sent[self.textarea] += data.removeprefix("\n")

    def handle_endtag(self, tag):
        self.textarea = None


def sent_from(html):
    parser = _Fields()
    parser.feed(html)
    return parser.sent


def press(client, page, step, typed=None):
    """Sends the page's form with `typed` over it. An empty value clears a check box."""
    url = f"{page.request['PATH_INFO']}?{page.request['QUERY_STRING']}"
    return client.post(url, sent_from(page.text) | (typed or {}) | {"step": step})
