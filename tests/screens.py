"""Reading what an AppTest run put on the screen."""

from denoise_ui.viewer.packing import unpack


def pictures_on(app, index=0):
    return unpack([each.proto.bytes for each in app.main.get("bidi_component")][index])


def figures_on(app):
    return {each.label: each.value for each in app.metric}


def words_on(app):
    kinds = (app.markdown, app.caption, app.info, app.warning, app.error, app.success, app.subheader)
    return " ".join(each.value for kind in kinds for each in kind).replace("\\", "")


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception
