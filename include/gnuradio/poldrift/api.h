// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Not from <gnuradio/attributes.h>: the kernels build without GNU Radio.
#define POLDRIFT_API __attribute__((visibility("default")))
