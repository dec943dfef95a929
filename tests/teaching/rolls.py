from popwidgets.teaching.roll import ROLL, STEPS


def empty_the_roll():
    """Forget the steps and questions of earlier tests, as a new kernel would have."""
    for roll in (STEPS, ROLL):
        for widget, _ in list(roll._open.values()):
            widget.close()
        roll._places.clear()
