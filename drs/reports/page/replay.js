"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("history").textContent);
  const { start, end, times, states, timeUnit, massUnit } = data;
  const [slider, clock, play, speed, means] = ["time", "clock", "play", "speed", "means"].map(byId);
  const DOWN = states.indexOf("down");
  const rateUnit = `${massUnit}/${timeUnit}`;
  let now = start;
  let frame = null;

  // Series.

  function unpack([steps, values]) {
    let place = 0;
    return { times: steps.map((step) => times[(place += step)]), values };
  }

  /** The place of the last time that is not after t, or -1. */
  function find(list, t) {
    let [low, high] = [0, list.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (list[middle] <= t) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }

  const stepAt = (series, t) => series.values[find(series.times, t)];
  const largest = (values) => values.reduce((a, b) => Math.max(a, b), 0);

  function lineAt({ times, values }, t) {
    const i = find(times, t);
    if (i + 1 === times.length) return values[i];
    return values[i] + ((values[i + 1] - values[i]) * (t - times[i])) / (times[i + 1] - times[i]);
  }

  for (const kind of ["unit", "link"]) {
    document.querySelectorAll(`#sheet .${kind}`).forEach((node, i) => {
      const each = data[`${kind}s`][i];
      each.node = node;
      for (const key of ["state", "flow", "level"]) if (each[key]) each[key] = unpack(each[key]);
    });
  }
  const mostFlow = largest(data.links.map((link) => largest(link.flow.values))) || 1;
  const mostMean = largest(data.links.map((link) => link.meanFlow ?? 0)) || 1;
  const outages = data.units
    .flatMap(({ state }) =>
      state.times.flatMap((t, i) => (state.values[i] === DOWN ? [[t, state.times[i + 1] ?? end]] : [])),
    )
    .sort((a, b) => a[0] - b[0]);

  // Showing.

  const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
  const small = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

  function figure(value) {
    if (value >= 1e7) return `${small.format(value / 1e6)} M`;
    return value >= 100 ? whole.format(value) : small.format(Number(value.toFixed(6)));
  }

  function showUnit(unit) {
    const part = (name) => unit.node.querySelector(name);
    const state = means.checked ? "mean" : states[stepAt(unit.state, now)];
    const flow = means.checked ? (unit.meanFlow ?? 0) : stepAt(unit.flow, now);
    const level = !unit.level ? 0 : means.checked ? (unit.meanLevel ?? 0) : lineAt(unit.level, now);
    const rate = `${figure(flow)} ${rateUnit}`;
    const held = `${figure(level)} ${massUnit}`;
    const still = state === "down" || (!flow && !means.checked && state !== "working");
    const stores = unit.shape === "store";
    const room = unit.capacity ? ` of ${figure(unit.capacity)}` : "";
    unit.node.setAttribute("class", `unit ${state}`);
    part(".value").textContent = stores ? held : still ? state : rate;
    part("title").textContent = `${unit.name}: ${state}, ${rate}${unit.level ? `, holds ${held}${room}` : ""}`;
    if (stores && unit.level) {
      const full = Math.min(level / (unit.capacity ?? unit.peak), 1);
      part(".stock").setAttribute("width", full * part(".body").getAttribute("width"));
    }
  }

  function showLink(link) {
    const flow = means.checked ? link.meanFlow : stepAt(link.flow, now);
    link.node.setAttribute("class", `link ${flow === null ? "unknown" : flow ? "moving" : "still"}`);
    link.node.style.strokeWidth = 1 + (5 * flow) / (means.checked ? mostMean : mostFlow);
  }

  function status() {
    if (means.checked) {
      const unknown = data.links.some((link) => link.meanFlow === null);
      return `Means of the whole study${unknown ? "; dashed: split not recorded" : ""}`;
    }
    const down = data.units.filter((unit) => stepAt(unit.state, now) === DOWN);
    return down.length ? `Down: ${down.map((unit) => unit.name).join(", ")}` : "Nothing is down";
  }

  function show() {
    data.units.forEach(showUnit);
    data.links.forEach(showLink);
    byId("status").textContent = status();
  }

  function go(t) {
    now = Math.min(Math.max(t, start), end);
    const places = Math.max(0, 5 - Math.floor(Math.log10(end - start)));
    slider.value = now;
    clock.value = Number(now.toFixed(Math.min(places, 20)));
    slider.setAttribute("aria-valuetext", `${clock.value} ${timeUnit}`);
    means.checked = false;
    show();
  }

  function drawStrip() {
    const canvas = byId("strip");
    const { width, height } = canvas;
    const pen = canvas.getContext("2d");
    const holders = data.units.filter((unit) => unit.level);
    const totals = Array.from({ length: width }, (_, x) => {
      const t = start + ((end - start) * x) / width;
      return holders.reduce((sum, unit) => sum + lineAt(unit.level, t), 0);
    });
    const scale = (height - 14) / (largest(totals) || 1);
    pen.fillStyle = "#bfd8ea";
    totals.forEach((total, x) => pen.fillRect(x, height - 12 - total * scale, 1, total * scale));
    pen.fillStyle = "#c8372d";
    const pace = width / (end - start);
    for (const [from, to] of outages) {
      pen.fillRect((from - start) * pace, height - 9, Math.max((to - from) * pace, 0.4), 9);
    }
  }

  // Controls.

  function pause() {
    cancelAnimationFrame(frame);
    frame = null;
    play.textContent = "Play";
  }

  function toggle() {
    if (frame !== null) return pause();
    if (now >= end) go(start);
    let before = null;
    const tick = (stamp) => {
      go(now + (speed.value * Math.min(stamp - (before ?? stamp), 250)) / 1000);
      before = stamp;
      if (now < end) frame = requestAnimationFrame(tick);
      else pause();
    };
    play.textContent = "Pause";
    frame = requestAnimationFrame(tick);
  }

  /** Round speeds. The usual one takes half a minute, or longer if changes would be a blur. */
  function offerSpeeds() {
    const wanted = (end - start) / Math.max(30, times.length / 6);
    const power = 10 ** Math.floor(Math.log10(wanted));
    const usual = power * [5, 2, 1].find((each) => each * power <= wanted * 1.000001);
    for (const factor of [0.1, 0.5, 1, 5, 20, 100]) {
      const value = usual * factor;
      speed.add(new Option(`${figure(value)} ${timeUnit} a second`, value, false, factor === 1));
    }
  }

  function jump(t) {
    pause();
    if (t !== undefined) go(t);
  }

  function onKey(event) {
    const step = Number(speed.value);
    const moves = { ArrowRight: step, ArrowUp: step, ArrowLeft: -step, ArrowDown: -step };
    if (event.key === " ") toggle();
    else if (event.key in moves) jump(now + moves[event.key]);
    else return;
    event.preventDefault();
  }

  for (const input of [slider, clock]) Object.assign(input, { min: start, max: end });
  slider.addEventListener("input", () => go(slider.valueAsNumber));
  slider.addEventListener("keydown", onKey);
  clock.addEventListener("focus", pause);
  clock.addEventListener("change", () => jump(clock.value === "" ? now : clock.valueAsNumber));
  play.addEventListener("click", toggle);
  means.addEventListener("change", () => {
    pause();
    show();
  });
  byId("event").addEventListener("click", () => jump(times[find(times, now) + 1]));
  byId("outage").addEventListener("click", () => jump((outages.find(([t]) => t > now) ?? outages[0])[0]));
  byId("outage").disabled = !outages.length;
  byId("clock-unit").textContent = timeUnit;
  offerSpeeds();
  drawStrip();
  go(start);
})();
