// Keeps the address in step with the settings. Each gesture that changes them makes one entry in
// the browser's history, however many steps it takes, so Back undoes a whole drag or a whole Play.
function followAddress(model, returnTo) {
  const PAUSE = 200 // milliseconds; browsers refuse addresses that change many times a second
  let timer = null, begun = false, started = false, lastTarget
  const write = () => {
    clearTimeout(timer)
    timer = null
    if (location.search != `?${model.query}`) {
      // A run that arrives by itself must not take the place of the one that was being looked at.
      const [was, is] = [location.search, model.query].map((query) => new URLSearchParams(query).get("run"))
      begun ||= Boolean(was && is && was != is)
      history[begun && started ? "pushState" : "replaceState"](null, "", `?${model.query}`)
      begun = false
    }
    started = true
  }
  const gesture = (event) => {
    const target = event.composedPath()[0]
    const stepping = event.type == "wheel" || target.type == "range" || /^Arrow/.test(event.key)
    if (event.type == "pointerdown" || !stepping || target != lastTarget) {
      if (timer != null) write()
      begun = true
    }
    lastTarget = target
  }
  for (const name of ["pointerdown", "click", "keydown", "input", "drop", "wheel"]) {
    addEventListener(name, gesture, { capture: true, passive: true })
  }
  model.on("query", () => (timer ??= setTimeout(write, PAUSE)))
  if (model.query) write()
  addEventListener("popstate", () => {
    clearTimeout(timer)
    ;[timer, begun, lastTarget] = [null, false, null]
    returnTo(location.search.slice(1))
  })
}

