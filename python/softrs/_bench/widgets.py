# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Qt widgets of the blocks share."""

from __future__ import annotations

from collections import deque
from typing import Any, Callable

from PyQt5 import QtCore, QtGui, QtWidgets

_REFRESH_MS = 200  # from one refresh() to the next
_LEAST_WINDOW = 960, 600  # pixels; it fits a laptop's 1366 x 768


class LiveWidget(QtWidgets.QWidget):
    """It calls refresh() on Qt's thread, and makes the flowgraph's window large enough for it."""

    def __init__(self) -> None:
        super().__init__()
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(_REFRESH_MS)
        QtCore.QTimer.singleShot(0, self._fit_window)

    def refresh(self) -> None:
        raise NotImplementedError

    def _fit_window(self) -> None:
        """GRC puts every widget in a scroll area, which would hide most of them at first.

        A block's ID becomes an attribute of the window, and can hide any of its methods.
        """
        window, plain = self.window(), QtWidgets.QWidget
        area = plain.findChild(window, QtWidgets.QScrollArea)
        if area and area.widget():
            wanted = area.widget().minimumSizeHint().expandedTo(QtCore.QSize(*_LEAST_WINDOW))
            wanted += plain.size(window) - area.maximumViewportSize()
            screen = QtWidgets.QApplication.primaryScreen().availableSize()
            plain.resize(window, plain.size(window).expandedTo(wanted).boundedTo(screen))


def plain_label(text: str = "") -> Any:
    label = QtWidgets.QLabel(text)
    label.setTextFormat(QtCore.Qt.PlainText)
    return label


class LiveLabel(LiveWidget):
    def __init__(self, text: Callable[[], str]) -> None:
        super().__init__()
        self._text, self._label = text, plain_label(text())
        self._label.setStyleSheet("font-size: 14pt")
        self._label.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
        layout = QtWidgets.QHBoxLayout(self)
        layout.setContentsMargins(4, 0, 4, 0)
        layout.addWidget(self._label)

    def refresh(self) -> None:
        self._label.setText(self._text())


class LiveLog(LiveWidget):
    """A heading, a status, the lines that another thread puts in a queue, and a footnote."""

    def __init__(self, heading: Callable[[], str], status: Callable[[], str], lines: deque[str],
                 footnote: Callable[[], str]) -> None:
        super().__init__()
        self._lines, self._texts = lines, (status, footnote)
        self._log, self._labels = QtWidgets.QPlainTextEdit(), (plain_label(), plain_label())
        self._log.setReadOnly(True)
        self._log.setMaximumBlockCount(lines.maxlen)
        self._log.setLineWrapMode(self._log.NoWrap)
        self._log.setFont(QtGui.QFontDatabase.systemFont(QtGui.QFontDatabase.FixedFont))
        for label in self._labels:
            label.setIndent(4)
            label.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (LiveLabel(heading), self._labels[0], self._log, self._labels[1]):
            layout.addWidget(widget)

    def refresh(self) -> None:
        for _ in range(len(self._lines)):
            self._log.appendPlainText(self._lines.popleft())
        for label, text in zip(self._labels, self._texts):
            label.setText(text())
