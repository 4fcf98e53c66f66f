// kWh as typed, for live totals and comparisons. The server reads every cell again.

const GridNumbers = {
  /** Whole Wh; null for an empty cell, NaN for one that holds no number. A lone comma marks decimals. */
  wh(text) {
    let plain = text.replace(/[\s'’]/g, "").replace("−", "-");
    if (!plain) return null;
    if (plain.includes(",") && plain.includes(".")) {
      plain = plain.replaceAll(plain.lastIndexOf(",") > plain.lastIndexOf(".") ? "." : ",", "");
    }
    plain = plain.replace(",", ".");
    if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain)) return NaN;
    return Math.round(Number((Number(plain) * 1000).toPrecision(15)));
  },

  same(first, second) {
    return first === second || this.wh(first) === this.wh(second);
  },

  format: new Intl.NumberFormat(document.documentElement.lang, { minimumFractionDigits: 3 }),

  kwh(wh) {
    return this.format.format(wh / 1000);
  },
};
