// On a phone the tabs scroll: bring the open one into sight, and mark each end that hides more.
function follow(tab) {
  const strip = tab.parentElement
  const mark = () => {
    strip.classList.toggle("more-left", strip.scrollLeft > 1)
    strip.classList.toggle("more-right", strip.scrollLeft + strip.clientWidth < strip.scrollWidth - 1)
  }
  strip.addEventListener("scroll", mark)
  // A new page's strip has no size until it is laid out.
  new ResizeObserver(() => {
    const [inner, outer] = [tab, strip].map((each) => each.getBoundingClientRect())
    strip.scrollLeft += inner.x + inner.width / 2 - (outer.x + outer.width / 2)
    mark()
  }).observe(strip)
}

export function render({ model }) {
  const box = document.createElement("div")
  box.addEventListener("click", copyIfAsked)
  box.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-action]")
    if (button) model.send_msg(button.dataset.action)
  })
  // A button that was replaced between its press and its release would miss the click.
  let pressed = false, written
  box.addEventListener("pointerdown", ({ target }) => {
    if (!target.closest("button")) return
    pressed = true
    const release = () => setTimeout(() => ((pressed = false), write()), 50)
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, release, { once: true })
  })
  const write = () => {
    if (pressed || written === model.html) return
    written = model.html
    // A button that is written anew keeps the keyboard's focus.
    const focused = box.querySelector(":focus")?.dataset.action
    box.innerHTML = model.html
    if (focused) box.querySelector(`[data-action="${CSS.escape(focused)}"]`)?.focus()
    const tab = box.querySelector("[aria-selected=true]")
    if (tab) follow(tab)
    box.querySelectorAll(".problem, .unusable").forEach((line) => line.setAttribute("role", "alert"))
    box.querySelectorAll(".link pre").forEach((pre) => {
      pre.textContent = location.origin + location.pathname + pre.textContent
    })
  }
  const dim = () => box.classList.toggle("dimmed", model.dimmed)
  model.on("html", write)
  model.on("dimmed", dim)
  write()
  dim()
  return box
}
