"""The pieces of an offline page."""

import numpy as np

from omp.display import kobe, pages


def test_each_corner_of_a_kobe_plot_gives_the_share_of_the_last_year():
    biomass = np.array([[0.1] * 10, [2, 2, 2, 2, 2, 2, 2, 0.5, 0.5, 0.5]])
    harvest = np.array([[3.0] * 10, [0.5, 0.5, 0.5, 0.5, 2, 2, 2, 0.5, 0.5, 2]])
    ax = pages.panel("Stock")
    kobe.draw(ax, biomass, harvest)
    shares = {tuple(bool(each > 1) for each in text.get_position()): text.get_text() for text in ax.texts}
    assert shares == {(True, False): "40%", (True, True): "30%", (False, False): "20%", (False, True): "10%"}
