// Works out where text copied from a spreadsheet goes. Changes nothing on the page.

const GridPaste = (() => {
  const TOTAL = /^(разом|[ву]сього|сума|підсумок|total|sum)/i;
  const CHANNELS = [/^(відбір|import)/i, /^(відпуск|export)/i];
  const DATE = /^(\d{4}-\d\d?-\d\d?|\d\d?[./]\d\d?[./]\d{2,4})\b/;
  const SHORTEST_DAY = 23;

  const isNumber = (text) => Number.isFinite(GridNumbers.wh(text));
  const channelOf = (text = "") => CHANNELS.findIndex((name) => name.test(text));
  const trimmed = (cells) => cells.slice(0, cells.findLastIndex(Boolean) + 1);

  function split(text) {
    const rows = text.replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
    // Where dots mark decimals, a comma before three digits marks thousands.
    const hasDots = rows.flat().some((cell) => /^[\d,]+\.\d+$/.test(cell) && !/^0\d/.test(cell));
    const hasCommas = rows.flat().some((cell) => /^(0,\d+|\d+,(\d\d?|\d{4,}))$/.test(cell));
    const grouped = /^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/;
    return rows.map((row) => row.map((cell) => (hasDots && !hasCommas && grouped.test(cell) ? cell.replaceAll(",", "") : cell)));
  }

  /** The columns that a header row gives to hours, or null if the row is no header. */
  function hourColumns(row) {
    const numbers = row.map((cell) => Number(cell.match(/^\D*(\d+)/)?.[1] ?? NaN));
    const first = numbers.findIndex(Number.isFinite);
    const labels = numbers.slice(first).filter(Number.isFinite);
    const counts = labels.length >= SHORTEST_DAY && labels[0] <= 1 && labels.every((n, at) => n === labels[0] + at);
    if (counts && !row.some((cell) => /^\d+[.,]\d+$/.test(cell))) return [first, first + labels.length];
    const isWords = row.filter(Boolean).length > 1 && !row.some((cell) => isNumber(cell) || DATE.test(cell));
    return isWords ? [Math.max(first, 0), first + labels.length || undefined] : null;
  }

  /** How many cells at a row's start are a date or a name, where no header shows it. */
  function labelCount(rows) {
    const names = rows[0].findIndex((cell) => !DATE.test(cell) && channelOf(cell) < 0);
    if (names > 0) return names;
    const countsDays = rows.every((row, at) => /^\d\d?$/.test(row[0]) && Number(row[0]) === Number(rows[0][0]) + at);
    return rows.length > 1 && countsDays && rows.some((row) => row.length > 24) ? 1 : 0;
  }

  /** The position among `days` of the one that a label names, or -1. */
  function dayOf(label, days) {
    const [year, month] = days[0].date.split("-").map(Number);
    const parts = (label.match(/^[\d./-]+/)?.[0] ?? "").split(/[./-]/).filter(Boolean).map(Number);
    if (parts[0] > 999) parts.reverse();
    else if (label.includes("/") && parts[1] !== month) parts.splice(0, 2, parts[1], parts[0]);
    const [day, itsMonth = month, itsYear = year] = parts;
    return itsMonth === month && itsYear % 100 === year % 100 && day >= 1 && day <= days.length ? day - 1 : -1;
  }

  /**
   * `at` is the cell with the cursor: {channel, day, hour}, each from 0.
   * Gives {refusal, text} or {pieces}, each piece {channel, day, hour, values} and perhaps a `fault`.
   */
  function plan(text, days, at) {
    let rows = split(text).filter((row) => !TOTAL.test(row[0]));
    const header = rows.length > 1 ? hourColumns(rows[0]) : null;
    if (header) rows = rows.slice(1);
    if (!rows.length) return { pieces: [] };
    const labels = Math.max(header?.[0] ?? 0, labelCount(rows));
    // A header copied without its corner starts one column early.
    const end = header?.[1] && header[1] + labels - header[0];
    const areDays = labels > 0 || rows.some((row) => trimmed(row).length >= 24);
    const firstDay = areDays && rows.length === days.length ? 0 : at.day;

    const pieces = [];
    for (const [position, row] of rows.entries()) {
      if (!row.some(Boolean)) continue;
      const names = row.slice(0, labels);
      const label = names.find((cell) => /^\d/.test(cell));
      const channel = names.map((cell) => channelOf(cell)).find((found) => found >= 0) ?? at.channel;
      const day = label ? dayOf(label, days) : firstDay + position;
      if (day < 0 || pieces.some((piece) => piece.day === day && piece.channel === channel)) {
        return { refusal: "foreign", text: label };
      }
      if (day >= days.length) return { refusal: "tall" };
      pieces.push(fit({ channel, day, hour: areDays ? 0 : at.hour }, trimmed(row.slice(labels, end)), days[day].inputs.length));
    }
    return { pieces };
  }

  function fit(place, values, hours) {
    // A sheet with a column for hour 25 often has zeros in it on ordinary days.
    if (values.length === 25 && hours < 25 && GridNumbers.wh(values[24]) === 0) values = trimmed(values.slice(0, 24));
    if (values.length === 24 && hours !== 24) return { ...place, values, fault: "odd" };
    return { ...place, values, fault: place.hour + values.length > hours ? "wide" : undefined };
  }

  return { plan };
})();
