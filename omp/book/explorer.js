// Draws the curves that explorer.py embeds in the page. It knows no rule: a slider only chooses among them.
(() => {
  const MARGIN = { left: 42, right: 18, top: 10, bottom: 40 };

  function shape(parent, name, attributes, text = "") {
    const node = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  function setting(chart, inputs, property) {
    return chart.by.reduce((index, at) => index * (+inputs[at].max + 1) + +inputs[at][property], 0);
  }

  // A curve holds only the points at which it bends.
  function valueAt(chart, [positions, values], position) {
    const right = Math.max(1, positions.findIndex((kept) => kept >= position));
    const [from, to] = [chart.x[positions[right - 1]], chart.x[positions[right]]];
    return values[right - 1] + ((values[right] - values[right - 1]) * (chart.x[position] - from)) / (to - from);
  }

  function draw(chart, inputs, svg, readout) {
    const [width, height] = [svg.clientWidth || 320, svg.clientHeight || 210];
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    const x = (value) => MARGIN.left + ((value - chart.x[0]) / (chart.x.at(-1) - chart.x[0])) * (right - MARGIN.left);
    const [lowest, highest] = [chart.yTicks[0], chart.yTicks.at(-1)];
    const y = (value) => bottom - ((value - lowest) / (highest - lowest)) * (bottom - MARGIN.top);
    const level = (value, kind) => shape(svg, "path", { d: `M${MARGIN.left},${y(value)}H${right}`, class: kind });
    const points = ([positions, values]) => positions.map((at, i) => [x(chart.x[at]), y(values[i])]);
    const line = (curve, kind) => shape(svg, "polyline", { points: points(curve).join(" "), class: kind });

    svg.replaceChildren();
    for (const tick of chart.yTicks) {
      level(tick, "omp-grid");
      shape(svg, "text", { x: MARGIN.left - 6, y: y(tick) + 4, "text-anchor": "end" }, tick);
    }
    for (const tick of chart.xTicks) {
      shape(svg, "path", { d: `M${x(tick)},${MARGIN.top}V${bottom}`, class: "omp-grid" });
      shape(svg, "text", { x: x(tick), y: bottom + 16, "text-anchor": "middle" }, tick);
    }
    shape(svg, "text", { x: (MARGIN.left + right) / 2, y: height - 6, "text-anchor": "middle" }, chart.xLabel);
    if (chart.limit !== null) level(chart.limit, "omp-limit");
    const now = setting(chart, inputs, "value");
    if (chart.mark) {
      const at = x(chart.mark.at[now]);
      shape(svg, "path", { d: `M${at},${MARGIN.top}V${bottom}`, class: "omp-mark" });
      shape(svg, "text", { x: at + 4, y: MARGIN.top + 12 }, chart.mark.label);
    }
    const [low, median, high] = chart.band.map((choice) => chart.curves[choice[now]]);
    if (low) shape(svg, "polygon", { points: [...points(low), ...points(high).reverse()].join(" "), class: "omp-band" });
    const curve = chart.curves[chart.choice[now]];
    const position = +inputs[chart.along].value;
    const value = valueAt(chart, curve, position);
    line(median ?? chart.curves[chart.choice[setting(chart, inputs, "defaultValue")]], "omp-opening");
    line(curve, "omp-curve");
    shape(svg, "circle", { cx: x(chart.x[position]), cy: y(value), r: 5, class: "omp-dot" });

    const shown = value.toFixed(chart.decimals); // the verdict is on this, so that the two never disagree
    const side = ["within", "at", "over"][Math.sign(shown - chart.limit) + 1];
    const verdict = chart.limit === null ? "" : `(${side} ${chart.limit})`;
    readout.textContent = [`${chart.label}:`, shown, chart.unit, verdict].filter(Boolean).join(" ");
  }

  for (const root of document.querySelectorAll(".omp-explorer:not(.omp-ready)")) {
    const inputs = [...root.querySelectorAll("input")];
    const views = JSON.parse(root.querySelector("script").textContent).map((chart) => {
      const box = root.querySelector(".omp-charts").appendChild(document.createElement("div"));
      const readout = box.appendChild(document.createElement("output"));
      const svg = shape(box, "svg", { role: "img", "aria-label": `${chart.label} against ${chart.xLabel}` });
      return () => draw(chart, inputs, svg, readout);
    });
    const update = () => {
      for (const input of inputs) {
        const text = JSON.parse(input.dataset.texts)[input.value];
        input.setAttribute("aria-valuetext", text);
        input.previousElementSibling.textContent = text;
      }
      for (const view of views) view();
    };
    root.addEventListener("input", update);
    root.querySelector("button").addEventListener("click", () => {
      for (const input of inputs) input.value = input.defaultValue;
      update();
    });
    root.classList.add("omp-ready");
    new ResizeObserver(update).observe(root);
    update();
  }
})();
