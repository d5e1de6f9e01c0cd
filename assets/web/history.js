// Keeps the address in step with the settings. Each gesture that changes them makes one entry in
// the browser's history, however many steps it takes, so Back undoes a whole drag or a whole Play.
function followAddress(model, returnTo) {
  const PAUSE = 200 // milliseconds; browsers refuse addresses that change many times a second
  let timer = null, begun = false, started = false, touched = false, returns = 0, lastTarget
  const write = () => {
    clearTimeout(timer)
    timer = null
    if (model.returns != returns) return // the answer to an earlier Back would overwrite this entry
    if (location.search != `?${model.query}`) {
      // A run arrives long after its gesture, or with none, and has an entry of its own. Only an
      // untouched entry that names no run, such as a watched folder's first, gives way to it.
      const [was, is] = [location.search, model.query].map((query) => new URLSearchParams(query).get("run"))
      begun ||= was != is && (was != null || touched)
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
      begun = touched = true
    }
    lastTarget = target
  }
  for (const name of ["pointerdown", "click", "keydown", "input", "drop", "wheel"]) {
    addEventListener(name, gesture, { capture: true, passive: true })
  }
  for (const name of ["query", "returns"]) model.on(name, () => (timer ??= setTimeout(write, PAUSE)))
  if (model.query) write()
  addEventListener("popstate", () => {
    clearTimeout(timer)
    ;[timer, begun, touched, lastTarget] = [null, false, false, null]
    returns += 1
    returnTo(location.search.slice(1))
  })
}

