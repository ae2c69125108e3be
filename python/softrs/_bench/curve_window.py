# SPDX-License-Identifier: GPL-3.0-or-later
"""The window of RS BER Curve."""

from __future__ import annotations

import re
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable

from PyQt5 import QtCore, QtGui, QtWidgets

from .._sim.results import Results
from .stepper import Stepper, save_picture, save_results
from .widgets import LiveWidget, plain_label

_EARLIER_CURVES = 4  # that stay in the plot after a decoder has changed
_TABLE_ROWS = 4  # that show without scrolling
_DPI = 96  # pixels in one of Matplotlib's inches
# The plot rests this many times as long as it took to draw, and leaves the cores to the sweep.
_REST = 3


def _draw(results: Results, width: int, height: int, scale: float) -> Any:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    from .._sim.reports import charts, plots

    figure = plots.error_rate_figure([results], charts.flowgraph_layout(results.settings),
                                     (width / _DPI, height / _DPI))
    figure.set_dpi(_DPI * scale)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    return QtGui.QImage(pixels, *size, QtGui.QImage.Format_RGBA8888).copy()


class CurveWindow(LiveWidget):
    """Matplotlib takes tenths of a second, so it runs on a thread of its own."""

    def __init__(self, stepper: Stepper) -> None:
        super().__init__()
        self._stepper = stepper
        self._painter = ThreadPoolExecutor(1)
        self._drawing: Future[Any] | None = None
        self._saving: Future[None] | None = None
        self._drawn: object = None
        self._drawn_at = self._rest_until = 0.0

        self._plot = QtWidgets.QLabel()
        self._plot.setMinimumSize(640, 280)
        self._plot.setScaledContents(True)
        self._plot.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Ignored)
        self._table = self._make_table()
        self._status, self._costs = plain_label(), plain_label()
        for label in (self._status, self._costs):
            label.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Preferred)
            label.setWordWrap(True)
        row = QtWidgets.QHBoxLayout()
        row.addWidget(self._status, 1)
        for text, action in (("Start again", stepper.start_again),
                             ("Save results…", self._save_results),
                             ("Export picture…", self._export_picture)):
            button = QtWidgets.QPushButton(text)
            button.clicked.connect(lambda _, act=action: act())
            row.addWidget(button)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._plot, 1)
        layout.addWidget(self._table)
        layout.addWidget(self._costs)
        layout.addLayout(row)

    def _make_table(self) -> Any:
        levels = self._stepper.curves.settings.ebn0_db
        table = QtWidgets.QTableWidget(0, len(levels))
        table.setStyleSheet("font-size: 8pt")
        table.setHorizontalHeaderLabels([f"{level:g} dB" for level in levels])
        table.setEditTriggers(table.NoEditTriggers)
        table.horizontalHeader().setMinimumSectionSize(84)
        table.horizontalHeader().setSectionResizeMode(QtWidgets.QHeaderView.Stretch)
        row_height = table.fontMetrics().height() + 6
        table.verticalHeader().setMinimumSectionSize(row_height)
        table.verticalHeader().setDefaultSectionSize(row_height)
        table.setFixedHeight((_TABLE_ROWS + 1) * row_height + 8)
        return table

    def refresh(self) -> None:
        if not self._stepper.lock.acquire(blocking=False):  # it is saving; the next turn will do
            return
        try:
            results = self._stepper.curves.results(False, _EARLIER_CURVES)
            status, costs = self._stepper.status, self._stepper.costs
        finally:
            self._stepper.lock.release()
        wrong = any(point.counts.undetected_errors for point in results.points)
        self._status.setText(f"{status}. The table has frames lost / frames sent"
                             + ", and in brackets those marked good but wrong" * wrong + ".")
        self._costs.setText("\n".join(costs))
        self._costs.setVisible(bool(costs))
        self._fill_table(results)
        self._redraw(results)
        if self._saving and self._saving.done():
            error, self._saving = self._saving.exception(), None
            if error:
                box = QtWidgets.QMessageBox(QtWidgets.QMessageBox.Warning, "Not saved", str(error),
                                            parent=self)
                box.setTextFormat(QtCore.Qt.PlainText)
                box.show()

    def _fill_table(self, results: Results) -> None:
        names = [spec.name for spec in results.settings.decoders]
        if len(names) != self._table.rowCount():
            self._table.setRowCount(len(names))
            self._table.scrollToBottom()
        self._table.setVerticalHeaderLabels(names)
        for index, point in enumerate(results.points):
            c = point.counts
            wrong = f" ({c.undetected_errors})" * bool(c.undetected_errors)
            cell = QtWidgets.QTableWidgetItem(f"{c.frame_errors}{wrong} / {c.frames}"
                                              if c.frames else "")
            cell.setTextAlignment(QtCore.Qt.AlignCenter)
            self._table.setItem(*divmod(index, self._table.columnCount()), cell)

    def _redraw(self, results: Results) -> None:
        now = time.monotonic()
        if self._drawing and self._drawing.done():
            drawing, self._drawing = self._drawing, None
            if self._plot.pixmap():  # the first drawing also had to load Matplotlib
                self._rest_until = now + min(_REST * (now - self._drawn_at), 2)
            if drawing.exception():
                self._plot.setText(f"Cannot draw: {drawing.exception()!r}")
            else:
                self._plot.setPixmap(QtGui.QPixmap.fromImage(drawing.result()))
        size = self._plot.width(), self._plot.height(), self.devicePixelRatioF()
        wanted = size, results.settings, [point.counts for point in results.points]
        if not self._drawing and wanted != self._drawn and now >= self._rest_until:
            self._drawn, self._drawn_at = wanted, now
            self._drawing = self._painter.submit(_draw, results, *size)

    def _save(self, write: Callable[[Results, Path], None], name: str, kinds: str) -> None:
        dialog = QtWidgets.QFileDialog(self, "Save", name, kinds)
        dialog.setAcceptMode(dialog.AcceptSave)
        dialog.setDefaultSuffix(Path(name).suffix[1:])
        dialog.filterSelected.connect(
            lambda kind: dialog.setDefaultSuffix(re.findall(r"\*\.(\w+)", kind)[0]))
        if dialog.exec_():
            with self._stepper.lock:
                results = self._stepper.curves.results()
            self._saving = self._painter.submit(write, results, Path(dialog.selectedFiles()[0]))

    def _save_results(self) -> None:
        self._save(save_results, "ber.json", "Result files (*.json);;Tables (*.csv)")

    def _export_picture(self) -> None:
        self._save(save_picture, "ber.png", "Pictures (*.png *.pdf *.svg)")
