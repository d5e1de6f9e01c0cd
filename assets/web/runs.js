const HEADER = ["Compare", "Name", "Quantity", "", ""]

function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties)
  made.append(...children)
  return made
}

function copyLink(button, id) {
  // navigator.clipboard needs HTTPS, which a server on a lab's network does not have.
  const link = `${location.origin}${location.pathname}?run=${id}`
  const area = document.body.appendChild(element("textarea", { value: link }))
  area.select()
  if (document.execCommand("copy")) button.textContent = "Copied"
  else prompt("The link to this run", link)
  area.remove()
  button.focus()
}

function line(run, model) {
  const send = (action, value = null) => model.send_msg({ action, id: run.id, value })
  const input = (action, label, properties) => {
    const box = element("input", { ariaLabel: `${label} ${run.name}`, ...properties })
    box.dataset.place = `${action} ${run.id}`
    box.onchange = () => send(action, box.type == "checkbox" ? box.checked : box.value)
    return box
  }
  const button = (label, title, onclick) => {
    const made = element("button", { title, onclick, ariaLabel: `${label} ${run.name}` }, label)
    made.dataset.action = made.dataset.place = `${label} ${run.id}`
    return made
  }
  const buttons = [button("Open", "Show this run in every tab.", () => send("open"))]
  if (run.linked) {
    const about = "Whoever has the link, and can reach this server, can see this run."
    buttons.push(button("Copy link", about, ({ target }) => copyLink(target, run.id)))
  }
  if (run.own) {
    const question = `Delete “${run.name}” and its files from the server? This cannot be undone.`
    buttons.push(button("Delete", "Remove it for good.", () => confirm(question) && send("delete")))
  }
  const text = { type: "text", disabled: !run.own }
  const cells = [
    [input("tick", "Compare", { type: "checkbox", checked: run.ticked })],
    [input("name", "Name of", { ...text, defaultValue: run.name })],
    [input("quantity", "Quantity of", {
      ...text, defaultValue: run.quantity, className: "quantity", placeholder: "from the name",
      title: "What the sweep varied, as a number in the unit of the other runs' names.",
    })],
    buttons,
    [element("span", { className: "hint" }, run.about)],
  ]
  const className = run.current ? "current" : ""
  return element("tr", { className }, ...cells.map((cell) => element("td", {}, ...cell)))
}

export function render({ model }) {
  const box = element("div", { className: "scroll" })
  const write = () => {
    // What is being typed survives the arrival of another run.
    const focused = box.querySelector(":focus")
    const typed = focused?.type == "text" && focused.value != focused.defaultValue
    if (focused) focused.onchange = null
    const header = element("tr", {}, ...HEADER.map((title) => element("th", {}, title)))
    const rows = model.rows.map((run) => line(run, model))
    box.replaceChildren(...(rows.length ? [element("table", {}, header, ...rows)] : []))
    const again = focused && box.querySelector(`[data-place="${focused.dataset.place}"]`)
    again?.focus()
    if (again && typed) again.value = focused.value
  }
  model.on("rows", write)
  write()
  return box
}
