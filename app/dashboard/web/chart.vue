<!-- An ECharts chart, from the copy that Solara serves. Solara's own component takes no formatters. -->
<template>
  <div class="ds-chart"></div>
</template>

<script>
const INK = "#55606c";
// Tooltips and axes are made in the browser, with the digits of format_number.
const figure = (value) =>
  value.toLocaleString("en-US", Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
const DASHES = { icon: "path://M0 0h4v1.5h-4zM6 0h4v1.5h-4z", itemStyle: { opacity: 0.7 } };
const two = (number) => String(Math.floor(number)).padStart(2, "0");
const clock = (minute) => `${two((minute / 60) % 24)}:${two(minute % 60)}`;

function loadEcharts(cdn) {
  const config = document.getElementById("jupyter-config-data");
  const jupyter = config ? JSON.parse(config.textContent).baseUrl : document.body.dataset.baseUrl || "/";
  const home = cdn || (window.solara ? window.solara.cdn : `${jupyter}_solara/cdn`);
  const src = `${home.replace(/\/$/, "")}/echarts@5.4.0/dist/echarts.min.js`;
  return (window.draysimEcharts ||= new Promise((resolve, reject) => {
    if (window.requirejs) return window.requirejs([src], resolve, reject);
    const onload = () => resolve(window.echarts);
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror: reject }));
  }));
}

// Built of elements and never of HTML, since a name may be a user's.
function tooltip(heading, rows, remark) {
  const element = (tag, ...children) => {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  };
  const lines = rows.map(([label, value, colour]) => {
    const swatch = Object.assign(element("i"), { className: colour ? "ds-swatch" : "" });
    swatch.style.background = colour || "";
    return element("div", element("span", swatch, label), element("b", value));
  });
  const box = element("div", element("strong", heading), ...lines, element("em", remark || ""));
  return Object.assign(box, { className: "ds-tooltip" });
}

// ECharts stacks along the wrong axis when both hold numbers. A point's own value stays as its last.
function stacked(series) {
  const totals = [];
  return series.map((layer, k) => {
    if (!layer.areaStyle) return layer;
    const data = layer.data.map(([x, y], at) => [x, (totals[at] = (totals[at] || 0) + y), y]);
    return { ...layer, data, z: 2 - k / 10, markLine: layer.markLine && { ...layer.markLine, z: 5 } };
  });
}

// The baseline's lines share one name, and so one entry in the legend, which shows and hides them all.
// A line over a filled layer has no colour of its own. The first series is empty, and gives the legend its key.
function faint(baseline) {
  if (!baseline) return [];
  const [first] = baseline.lines;
  const name = first.color ? "Baseline" : `${first.of}, baseline`;
  const style = { type: "line", name, showSymbol: false, connectNulls: true, silent: true };
  return [{ data: [], color: INK }, ...baseline.lines].map(({ data, color }) => ({
    ...style, data, color: color || "#12263a", z: color ? 1 : 4,
    lineStyle: { width: 1.5, type: [4, 3], opacity: color ? 0.5 : 0.7 },
  }));
}

function withAxes({ xAxis, yAxis, series: own, baseline }, width) {
  const series = [...own, ...faint(baseline)];
  const label = ({ seriesName, seriesIndex }) =>
    seriesIndex < own.length ? seriesName : `${baseline.lines[seriesIndex - own.length - 1].of}, baseline`;
  const heading = (at) =>
    xAxis.clock ? clock(at) : xAxis.type === "value" ? `${xAxis.name} ${figure(at)}` : at;
  const formatter = (points) => {
    const rows = points
      .map((point) => [label(point), [point.value].flat().at(-1), point.color])
      .filter(([, value]) => value != null)
      .map(([name, value, colour]) => [name, `${figure(value)} ${yAxis.name}`, colour]);
    const remarks = [xAxis.remarks?.[points[0].axisValue], baseline && `Baseline: ${baseline.name}`];
    return tooltip(heading(points[0].axisValue), rows, remarks.filter(Boolean).join(". "));
  };
  const axisLabel = { color: INK, fontSize: 11, hideOverlap: true };
  const named = { nameLocation: "middle", nameTextStyle: { color: INK, fontSize: 11 } };
  const highest = Math.max(...series.flatMap(({ data }) => data.map((point) => Math.abs([point].flat().at(-1)))));
  const gap = 20 + 6.5 * figure(Math.ceil(highest * (series[0].stack || series[0].areaStyle ? 2 : 1.2) + 10)).length;
  // Lines of one colour differ by their dashes, which a square would not show.
  const key = series.some(({ lineStyle }) => lineStyle?.type === "dashed")
    ? { icon: "inherit", itemWidth: 24, itemHeight: 4, itemGap: 7, itemStyle: { opacity: 0 } }
    : { icon: "roundRect", itemWidth: 10, itemHeight: 10, itemGap: 10, itemStyle: { opacity: "inherit" } };
  const fitted = xAxis.labelsAll &&
    { interval: 0, hideOverlap: false, overflow: "truncate", width: (width - gap - 34) / xAxis.data.length - 2 };
  return {
    series: stacked(series),
    grid: { left: gap + 16, right: 18, top: series.length > 1 ? 36 : 18, bottom: 38 },
    legend: { show: series.length > 1, top: 0, right: 8, ...key,
              data: [...own.map(({ name }) => name), ...(baseline ? [{ ...DASHES, name: series.at(-1).name }] : [])],
              type: "scroll", pageIconSize: 10, textStyle: { color: INK, fontSize: 11 } },
    xAxis: { ...xAxis, ...named, nameGap: 23, splitLine: { show: false },
             axisLine: { onZero: false, lineStyle: { color: "#b8c0c9" } },
             axisLabel: { ...axisLabel, ...fitted, formatter: xAxis.clock ? clock : undefined,
                          showMaxLabel: xAxis.type === "value" && !xAxis.clock ? false : null } },
    yAxis: { ...yAxis, ...named, nameGap: gap, axisLabel, splitNumber: 4, axisLine: { show: false },
             axisTick: { show: false }, splitLine: { lineStyle: { color: "#e9edf1" } } },
    tooltip: { trigger: "axis", confine: true, formatter },
  };
}

function flows({ series, unit }) {
  const formatter = ({ data, value }) =>
    tooltip(data.title, [...(data.parts || []), ["In all", value]].map(([item, usd]) => [item, `${figure(usd)} ${unit}`]));
  return { series, tooltip: { confine: true, formatter } };
}

module.exports = {
  props: ["content"],
  inject: ["cdn"],
  watch: { content: "draw" },
  async mounted() {
    const echarts = await loadEcharts(this.cdn);
    if (this.isGone) return;
    this.chart = echarts.init(this.$el, null, { renderer: "svg" });
    this.draw();
    this.observer = new ResizeObserver(() => {
      const { clientWidth, clientHeight } = this.$el;
      if (clientWidth !== this.chart.getWidth() || clientHeight !== this.chart.getHeight()) this.chart.resize();
    });
    this.observer.observe(this.$el);
  },
  beforeDestroy() {
    this.isGone = true;
    this.observer?.disconnect();
    this.chart?.dispose();
  },
  methods: {
    draw() {
      const option = this.content.xAxis ? withAxes(this.content, this.$el.clientWidth) : flows(this.content);
      const textStyle = { fontFamily: "Roboto, system-ui, sans-serif" };
      this.chart?.setOption({ ...option, textStyle, animation: false }, { replaceMerge: ["series", "xAxis"] });
    },
  },
};
</script>
