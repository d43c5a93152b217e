// SPDX-License-Identifier: GPL-3.0-or-later
#include "training_screen.h"

#include "kernel/core/dispatch.h"

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/receiver/finders/training_screen.cc"
#include <hwy/foreach_target.h>

#include "kernel/core/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::poldrift::kernel::HWY_NAMESPACE {
namespace {

HWY_INLINE floats squared_norm(const complexes& z)
{
    return hn::MulAdd(z.re, z.re, z.im * z.im);
}

//! Adds z times the conjugate of re + i im.
HWY_INLINE void correlate(complexes& sum, float re, float im, const complexes& z)
{
    sum.re = hn::MulAdd(splat(im), z.im, hn::MulAdd(splat(re), z.re, sum.re));
    sum.im = hn::NegMulAdd(splat(im), z.re, hn::MulAdd(splat(re), z.im, sum.im));
}

void screen_places(const received_planes& received, training_screen& screen, size_t count)
{
    const auto& [x_re, x_im, y_re, y_im] = received;
    const auto& known = screen.known;
    const floats zero = hn::Zero(as_floats);

    std::array<float, head_length + window_length> power;
    for (size_t k = 0; k < head_length + (count + width - 1) / width * width;
         k += width) {
        const complexes x{ hn::LoadU(as_floats, &x_re[k]),
                           hn::LoadU(as_floats, &x_im[k]) };
        const complexes y{ hn::LoadU(as_floats, &y_re[k]),
                           hn::LoadU(as_floats, &y_im[k]) };
        hn::StoreU(squared_norm(x) + squared_norm(y), as_floats, &power[k]);
    }
    for (size_t place = 0; place < count; place += width) {
        complexes xx{ zero, zero };
        complexes xy{ zero, zero };
        complexes yx{ zero, zero };
        complexes yy{ zero, zero };
        floats energy = zero;
        for (size_t j = head_length - screen.head; j < head_length; ++j) {
            const size_t k = place + 1 + j;
            const complexes x{ hn::LoadU(as_floats, &x_re[k]),
                               hn::LoadU(as_floats, &x_im[k]) };
            const complexes y{ hn::LoadU(as_floats, &y_re[k]),
                               hn::LoadU(as_floats, &y_im[k]) };
            correlate(xx, known[0][j], known[1][j], x);
            correlate(xy, known[0][j], known[1][j], y);
            correlate(yx, known[2][j], known[3][j], x);
            correlate(yy, known[2][j], known[3][j], y);
            energy = energy + hn::LoadU(as_floats, &power[k]);
        }
        const auto found = hn::Or(
            squared_norm(xx) + squared_norm(xy) > energy * splat(screen.threshold[0]),
            squared_norm(yx) + squared_norm(yy) > energy * splat(screen.threshold[1]));
        hn::StoreU(
            hn::IfThenElseZero(found, splat(1.0F)), as_floats, &screen.suspect[place]);
        hn::StoreU(energy, as_floats, &screen.energy[place]);
        const auto keep = [&](const complexes& sum, size_t path) HWY_ATTR {
            hn::StoreU(sum.re, as_floats, &screen.sums[2 * path][place]);
            hn::StoreU(sum.im, as_floats, &screen.sums[2 * path + 1][place]);
        };
        keep(xx, 0);
        keep(xy, 1);
        keep(yx, 2);
        keep(yy, 3);
    }
}

} // namespace
} // namespace gr::poldrift::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::poldrift::kernel {

HWY_EXPORT(screen_places);

screen_loop choose_screen_loop()
{
    return entry_for_target(HWY_DISPATCH_TABLE(screen_places));
}

} // namespace gr::poldrift::kernel
#endif
