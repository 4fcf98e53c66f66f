// Copies a day or a week by the wall clock, so that noon stays noon when the clocks change.

const GridCopy = {
  /** Pieces as `GridPaste.plan` gives them. Days count from 0; a week keeps its days of the week. */
  plan(days, channel, { source, length, first, last, weekdays }) {
    if (source + length > days.length) return { refusal: "week" };
    const pieces = [];
    for (let day = Math.min(first, last); day <= Math.max(first, last); day++) {
      const from = source + ((((day - source) % length) + length) % length);
      if (from === day || !weekdays.includes(new Date(days[day].date).getUTCDay())) continue;
      const values = days[day].inputs.map(({ dataset }) => {
        const { inputs } = days[from];
        const same = inputs.find((input) => input.dataset.clock === dataset.clock);
        return (same ?? inputs.findLast((input) => input.dataset.clock < dataset.clock)).value;
      });
      pieces.push({ channel, day, hour: 0, values });
    }
    return { pieces };
  },
};
