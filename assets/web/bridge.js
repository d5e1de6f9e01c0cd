export function render({ model, view }) {
  const status = document.createElement("div")
  status.setAttribute("role", "status")
  const say = () => (status.textContent = model.status)
  model.on("status", say)
  say()

  // Bokeh paints in the next animation frame, so the one after that follows the paint.
  const echo = () => {
    const frame = model.frame
    requestAnimationFrame(() => requestAnimationFrame(() => (model.echo = frame)))
  }
  model.on("frame", echo)
  echo()

  // Replacing the address, and only now and then, keeps a drag out of the browser's history.
  let timer
  const address = () => {
    clearTimeout(timer)
    timer = setTimeout(() => history.replaceState(null, "", `?${model.query}`), 200)
  }
  model.on("query", address)
  if (model.query) address()

  addEventListener("beforeunload", (event) => {
    if (model.unsaved && !lost.isConnected) event.preventDefault()
  })

  model.on("msg:custom", ({ name, content }) => {
    const link = document.createElement("a")
    link.href = URL.createObjectURL(new Blob([content]))
    link.download = name
    link.click()
    setTimeout(() => URL.revokeObjectURL(link.href), 60000)
  })

  const lost = document.createElement("div")
  lost.setAttribute("role", "alert")
  lost.style.cssText = "position:fixed;inset:0 0 auto;z-index:9999;padding:18px;text-align:center;" +
    "background:#b71c1c;color:#fff;font:16px Roboto,sans-serif"
  lost.innerHTML = "The connection to homotomo is lost, so the pictures no longer follow the " +
    'controls. <a href="" style="color:inherit">Reload</a> to carry on with the same settings.'
  view.model.document.on_event("connection_lost", () => document.body.append(lost))
  return status
}
