"use strict";

const reliopt = (() => {
  const axis = {
    automargin: true,
    gridcolor: "#e6eaee",
    zerolinecolor: "#c4ccd4",
    linecolor: "#8894a0",
    showline: true,
    ticks: "outside",
    tickcolor: "#8894a0",
    exponentformat: "e",
    minexponent: 5,
    title: { standoff: 8 },
  };
  const template = {
    layout: {
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2530" },
      margin: { l: 10, r: 16, t: 28, b: 10 },
      legend: { orientation: "h", traceorder: "normal", x: 0, y: 0, yref: "container", yanchor: "bottom" },
      hovermode: "closest",
      hoverlabel: { namelength: -1 },
      // On a touch screen a drag must scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      xaxis: axis,
      yaxis: axis,
    },
  };
  const config = {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
  };

  /** Draw or redraw { data, layout } in an element, with the looks that all plots share. */
  const draw = (element, { data, layout }) => Plotly.react(element, data, { template, ...layout }, config);

  // One figure at a time, so that a long page answers its reader while it fills in.
  const drawn = (async () => {
    for (const source of document.querySelectorAll("script.plot-data")) {
      await draw(source.previousElementSibling, JSON.parse(source.textContent));
      await new Promise((resume) => setTimeout(resume));
    }
    document.body.dataset.drawn = "true";
  })();

  return { draw, drawn };
})();
