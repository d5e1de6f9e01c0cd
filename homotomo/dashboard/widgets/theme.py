"""The look of the page's frame and of its Material widgets."""

from typing import Any

_BAR = "#27415e"
_BAR_HEIGHT = 48
_PHONE = "@media (max-width: 700px)"  # as in the stylesheets and in bridge.js
_COMPACT = {
    "fontSize": 13,
    "textTransform": "none",
    "whiteSpace": "nowrap",
    "minHeight": 0,
    "padding": "4px 10px",
}


def _root(**style: object) -> dict[str, Any]:
    return {"styleOverrides": {"root": style}}


_COMPONENTS = {
    "MuiButton": _root(**_COMPACT),
    "MuiAppBar": _root(background=f"{_BAR} !important", color="#fff !important"),
    # A tooltip lets the pointer through, and goes as soon as the pointer leaves its button.
    "MuiTooltip": {
        "defaultProps": {"disableInteractive": True},
        "styleOverrides": {"tooltip": {"width": "max-content", "fontSize": 12}},
    },
}
THEME = {
    mode: {
        "palette": {"primary": {"main": main}},
        "chart_style": "classic",
        "typography": {"fontSize": 12.5},
        "components": _COMPONENTS,
    }
    for mode, main in (("light", _BAR), ("dark", "#6f9fd2"))
}


def frame_style(*, sidebar_open: bool) -> dict[str, Any]:
    """The page's `sx`. On a phone the sidebar lies under the pictures, so both are in sight."""
    return {
        "height": "100dvh",
        "& .MuiToolbar-root": {"minHeight": _BAR_HEIGHT, "height": _BAR_HEIGHT},
        "& .header": {"height": _BAR_HEIGHT, "boxShadow": "none", "justifyContent": "center"},
        "& .logo": {"height": "30px !important"},
        "& .title": {"fontSize": "20px !important"},
        "& main": {"minWidth": 0, "transition": "none"},
        _PHONE: {
            "flexDirection": "column-reverse",
            "& .title": {"display": "none"},
            "& main": {"margin": 0, "width": "100%", "minHeight": 0, "flex": "1 1 0"},
            "& nav": {"width": "100%", "display": "block" if sidebar_open else "none"},
            "& nav .MuiDrawer-root": {"height": "36dvh"},
            "& nav .MuiDrawer-root .MuiDrawer-paper": {
                "width": "100%",
                "height": "100%",
                "borderTop": "2px solid #8886",
            },
            "& nav .MuiToolbar-root": {"display": "none"},
        },
    }
