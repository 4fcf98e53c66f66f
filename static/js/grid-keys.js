// Moving about the grid by keyboard. Tab is the browser's own.

const GridKeys = {
  /** The input that a key leads to from the cell `at`, which may be that cell; null if the key is for typing. */
  target(event, days, at) {
    if (event.altKey || event.ctrlKey || event.metaKey || (event.shiftKey && event.key !== "Enter")) return null;
    const { selectionStart: start, selectionEnd: end, value, readOnly } = event.target;
    const isWhole = readOnly || end - start === value.length;
    const step = {
      ArrowUp: [-1, 0],
      ArrowDown: [1, 0],
      Enter: [event.shiftKey ? -1 : 1, 0],
      ArrowLeft: (isWhole || end === 0) && [0, -1],
      ArrowRight: (isWhole || start === value.length) && [0, 1],
    }[event.key];
    if (!step) return null;
    const { inputs } = days[at.day + step[0]] ?? days[at.day];
    return inputs[Math.max(0, Math.min(at.hour + step[1], inputs.length - 1))];
  },
};
