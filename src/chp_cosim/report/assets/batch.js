"use strict";
(async () => {
  const { columns, shown, rows, warned, indicators, keys, limits } = JSON.parse(document.getElementById("batch").textContent);
  const MOST_COLOURS = 8;
  const all = rows.map((_, run) => run);
  const finished = all.filter((run) => columns.status[run] === "ok");
  const plain = (text) => String(text ?? "default").replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const isText = (key) => columns[key].some((value) => typeof value === "string");

  function makeSortable(table) {
    const headings = [...table.tHead.rows[0].cells];
    const collator = new Intl.Collator("en", { numeric: true });
    headings.forEach((heading, place) => {
      const label = heading.textContent;
      const button = element("button", { type: "button", textContent: label });
      button.style.cssText = "all: unset; cursor: pointer; outline: revert";
      heading.replaceChildren(button, element("span"));
      heading.addEventListener("click", () => {
        const sign = heading.ariaSort === "ascending" ? -1 : 1;
        for (const other of headings) [other.ariaSort, other.lastChild.textContent] = [null, ""];
        [heading.ariaSort, heading.lastChild.textContent] = sign > 0 ? ["ascending", " ▲"] : ["descending", " ▼"];
        const values = columns[shown[place]];
        const compare = isText(shown[place]) ? collator.compare : (a, b) => a - b;
        const known = all.filter((run) => values[run] !== null).sort((a, b) => sign * compare(values[a], values[b]));
        const order = known.concat(all.filter((run) => values[run] === null));
        [...table.tBodies[0].rows].forEach((row, n) => rows[order[n]].forEach((text, c) => (row.cells[c].textContent = text)));
      });
    });
  }

  function choice(bar, label, id, options, selected = 0) {
    const select = element("select", { id });
    select.append(...options.map((text) => element("option", { textContent: text })));
    select.selectedIndex = selected;
    const holder = element("label", { textContent: `${label} ` });
    holder.append(select);
    bar.append(holder);
    return select;
  }

  function barBefore(node) {
    const bar = element("div");
    bar.style.cssText = "display: flex; flex-wrap: wrap; gap: 8px 20px";
    node.before(bar);
    return bar;
  }

  function thinned(runs) {
    const every = runs.length / limits.points;
    // Golden-ratio steps, as a fixed stride could fall in step with the sweep and skip whole levels.
    return every <= 1 ? runs : runs.filter((_, n) => (n * 0.6180339887) % 1 < 1 / every);
  }

  const scaled = (indicator) => columns[indicator.key].map((v) => (v !== null && indicator.share ? 100 * v : v));
  const title = (indicator) => plain(indicator.label) + (indicator.share ? " (%)" : "");

  function points(runs, x, y, more) {
    return {
      type: "scatter", mode: "markers", x: runs.map((run) => x[run]), y: runs.map((run) => y[run]),
      text: runs.map((run) => plain(columns.name[run])), hoverinfo: "text+x+y", ...more,
      marker: { size: runs.length > 300 ? 5 : 9, symbol: runs.map((run) => (warned[run] ? "circle-open" : "circle")), ...more.marker },
    };
  }

  function coloured(runs, x, y, except) {
    const levelsOf = (key) => [...new Set(finished.map((run) => columns[key][run]))];
    const fit = keys.filter((key) => key !== except && key !== "name" && levelsOf(key).length <= MOST_COLOURS);
    const key = fit.find(isText) ?? fit[0];
    if (key === undefined) return [points(runs, x, y, { name: "Runs", showlegend: false })];
    return levelsOf(key).map((level) =>
      points(runs.filter((run) => columns[key][run] === level), x, y, {
        name: isText(key) ? plain(level) : `${plain(key)} = ${plain(level)}`, showlegend: true,
      }));
  }

  function draw(chart, traces, xTitle, yTitle, xType) {
    const axis = (old, text, type) => ({ ...old, title: { ...old.title, text }, type, autorange: true });
    const { xaxis, yaxis } = chart.layout;
    return Plotly.react(chart, traces, { ...chart.layout, xaxis: axis(xaxis, xTitle, xType), yaxis: axis(yaxis, yTitle, "linear") });
  }

  async function showIndicators(grid) {
    const select = choice(barBefore(grid), "Indicator", "indicator", indicators.map((each) => each.label));
    const redraw = () => Promise.all([...grid.querySelectorAll(".chart")].map((chart, n) => {
      const [key, indicator] = [keys[n], indicators[select.selectedIndex]];
      const words = isText(key) || finished.some((run) => columns[key][run] === null);
      const x = words ? columns[key].map(plain) : columns[key];
      return draw(chart, coloured(thinned(finished), x, scaled(indicator), key), plain(key), title(indicator), words ? "category" : "linear");
    }));
    select.addEventListener("change", redraw);
    await redraw();
  }

  // The runs that no other beats, when lower is better in both x and y. Equal runs stay together.
  function front(runs, x, y) {
    const kept = [];
    for (const run of [...runs].sort((a, b) => x[a] - x[b] || y[a] - y[b])) {
      const last = kept.at(-1);
      if (last === undefined || y[run] < y[last] || (y[run] === y[last] && x[run] === x[last])) kept.push(run);
    }
    return kept;
  }

  async function showTradeOff(figure) {
    const bar = barBefore(figure);
    const varies = ({ key }) => new Set(finished.map((run) => columns[key][run])).size > 1;
    const second = ["operating_cost", "chp_starts", "grid_export_kwh", "co2_kg"]
      .map((key) => indicators.findIndex((each) => each.key === key && varies(each))).find((n) => n >= 0);
    const axes = [["Across", "x", 0], ["Up", "y", second ?? Math.min(1, indicators.length - 1)]].map(([label, id, first]) => {
      const what = choice(bar, label, id, indicators.map((each) => each.label), first);
      const best = choice(bar, "best when", `${id}-best`, ["low", "high"]);
      const guess = () => (best.selectedIndex = Number(indicators[what.selectedIndex].key.includes("saving")));
      what.addEventListener("change", guess);
      guess();
      return { what, best };
    });
    const among = choice(bar, "Front among", "among", ["all runs", "runs without warnings"]);
    const list = element("p", { id: "front", className: "caption" });
    figure.after(list);
    const redraw = () => {
      const chosen = axes.map(({ what }) => indicators[what.selectedIndex]);
      const [x, y] = chosen.map(scaled);
      const runs = finished.filter((run) => x[run] !== null && y[run] !== null);
      const signed = [x, y].map((values, n) => (axes[n].best.selectedIndex ? values.map((v) => -v) : values));
      const best = front(runs.filter((run) => !(among.selectedIndex && warned[run])), ...signed);
      const names = best.slice(0, 50).map((run) => columns.name[run]).join(", ");
      list.textContent = `On the front: ${names || "no run"}${best.length > 50 ? ` and ${best.length - 50} more` : ""}.`;
      const line = points(best, x, y, {
        name: "Pareto front", mode: "lines+markers", showlegend: true, line: { color: "#1A1A1A", width: 1, shape: "hv" },
        marker: { size: 16, symbol: "circle-open", color: "#1A1A1A" },
      });
      return draw(figure.querySelector(".chart"), [...coloured(thinned(runs), x, y), line], ...chosen.map(title), "linear");
    };
    bar.addEventListener("change", redraw);
    await redraw();
  }

  makeSortable(document.querySelector('[data-name="all-runs"] table'));
  while (!document.body.dataset.drawn) await new Promise((resume) => setTimeout(resume, 20));
  if (keys.length) await showIndicators(document.querySelector(".beside"));
  if (indicators.length) await showTradeOff(document.querySelector('figure[data-name="trade-off"]'));
  document.body.dataset.batch = "true";
})();
