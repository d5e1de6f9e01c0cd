const HEADER = `<div role="status"></div>
  <button title="Show the link to this page, and its QR code.">Share</button>
  <button title="Large maps, one cut and few sliders, for a projector."></button>
  <dialog aria-label="Link to this page"><div></div><form method="dialog"><button>Done</button></form></dialog>`

function save(name, content) {
  const link = document.createElement("a")
  link.href = URL.createObjectURL(new Blob([content]))
  link.download = name
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

export function render({ model, view }) {
  const request = (request, text = "") => model.send_msg({ request, text })
  const header = document.createElement("header")
  header.innerHTML = HEADER
  const [status, share, present, dialog] = header.children
  const follow = () => {
    status.textContent = model.status
    present.textContent = model.presenting ? "Stop presenting" : "Present"
  }
  for (const name of ["status", "presenting"]) model.on(name, follow)
  follow()
  share.onclick = () => request("share", location.origin + location.pathname)
  present.onclick = () => request("present")
  dialog.onclick = (event) => (event.target == dialog ? dialog.close() : copyIfAsked(event))

  followAddress(model, (query) => request("return", query))

  const narrow = matchMedia("(max-width: 700px)")
  narrow.onchange = () => request("narrow", narrow.matches ? "true" : "")
  if (narrow.matches) narrow.onchange()

  // Bokeh paints in the next animation frame, so the one after that follows the paint.
  const echo = () => {
    const frame = model.frame
    requestAnimationFrame(() => requestAnimationFrame(() => (model.echo = frame)))
  }
  model.on("frame", echo)
  echo()

  addEventListener("beforeunload", (event) => {
    if (model.unsaved && !lost.isConnected) event.preventDefault()
  })

  model.on("msg:custom", ({ name, content, label, html }) => {
    if (name) save(name, content)
    if (label) pointOut(label)
    if (html) {
      dialog.firstChild.innerHTML = html
      dialog.showModal()
    }
  })

  const lost = document.createElement("div")
  lost.setAttribute("role", "alert")
  lost.style.cssText = "position:fixed;inset:0 0 auto;z-index:9999;padding:18px;text-align:center;" +
    "background:#b71c1c;color:#fff;font:16px Roboto,sans-serif"
  lost.innerHTML = "The connection to homotomo is lost, so the pictures no longer follow the " +
    'controls. <a href="" style="color:inherit">Reload</a> to carry on with the same settings.'
  view.model.document.on_event("connection_lost", () => document.body.append(lost))
  return header
}
