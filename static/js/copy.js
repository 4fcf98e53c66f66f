// Shows the buttons that copy a payment's details. Without this script, a tap selects a value whole.

const CONFIRMATION_MS = 2000;

for (const button of navigator.clipboard ? document.querySelectorAll("[data-copy]") : []) {
  const caption = button.querySelector("[aria-live]");
  const resting = caption.textContent;
  button.hidden = false;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(button.dataset.copy);
    caption.textContent = button.dataset.done;
    setTimeout(() => (caption.textContent = resting), CONFIRMATION_MS);
  });
}
