// Bokeh lets data on its upper canvas (see plots.lift) run over the axes, unless told to clip it.
const { GlyphRendererView } = Bokeh.require("models/renderers/glyph_renderer")
Object.defineProperty(GlyphRendererView.prototype, "needs_clip", { value: true, configurable: true })
for (const model of Bokeh.documents[0].all_models) {
  if (model.type == "Figure") Bokeh.index.find_one(model)?.request_repaint()
}
