/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Drives readers.py, since the file readers are in Python. Python's line events go to libFuzzer's
 * extra counters, which guide it as compiled code would.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "input.h"

__attribute__((section("__libfuzzer_extra_counters"))) static uint8_t counters[1 << 16];

static int count_line(PyObject *unused, PyFrameObject *frame, int event, PyObject *argument)
{
    (void)unused, (void)argument;
    PyCodeObject *const code = PyFrame_GetCode(frame);
    const size_t line = (size_t)code->co_firstlineno * 509 + (size_t)PyFrame_GetLineNumber(frame);
    counters[(line * 8 + (size_t)event) % sizeof counters]++;
    Py_DECREF(code);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static PyObject *module;
    if (!module) {
        Py_InitializeEx(0);
        module = PyImport_ImportModule("fuzz.readers");
        PyEval_SetTrace(count_line, NULL);
    }
    PyObject *const result =
        module ? PyObject_CallMethod(module, "read", "y#", data, (Py_ssize_t)size) : NULL;
    if (!result) {
        PyErr_Print();
        abort();
    }
    Py_DECREF(result);
    return 0;
}
