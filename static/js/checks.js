// Asks the server about each code as it is typed, so that the rule lives in one place.
// The form is checked again when it is sent, and works without this script.

const PAUSE_MS = 350;

function watch(form, input) {
  const verdict = document.createElement("div");
  verdict.className = "verdict";
  verdict.setAttribute("aria-live", "polite");
  input.after(verdict);
  let timer;
  let latest = 0;

  async function ask() {
    const body = new URLSearchParams({
      csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value,
      field: input.dataset.check,
      value: input.value,
      kind: form.elements.kind?.value ?? "",
    });
    const response = await fetch(form.dataset.checks, { method: "POST", body });
    return response.json();
  }

  async function check() {
    const turn = ++latest;
    const answer = input.value.trim() ? await ask().catch(() => null) : null;
    if (turn !== latest) return;
    if (!answer) {
      verdict.textContent = "";
      return;
    }
    input.closest(".field").querySelector(".errorlist")?.replaceChildren();
    verdict.textContent = answer.valid ? `✓ ${answer.text}` : answer.text;
    verdict.className = `verdict verdict-${answer.valid ? "valid" : "invalid"}`;
    // A code that is still being typed is not yet a mistake.
    input.setAttribute("aria-invalid", !answer.valid && document.activeElement !== input);
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(check, PAUSE_MS);
  });
  input.addEventListener("blur", () => {
    if (verdict.matches(".verdict-invalid:not(:empty)")) input.setAttribute("aria-invalid", true);
  });
  form.addEventListener("change", (event) => event.target.name === "kind" && check());
}

for (const input of document.querySelectorAll("form[data-checks] [data-check]")) watch(input.form, input);
