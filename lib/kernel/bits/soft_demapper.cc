// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/kernel/soft_demapper.h>

#include "kernel/core/alphabet.h"
#include "kernel/core/checks.h"
#include "kernel/core/flush_denormals.h"
#include "noise_meter.h"
#include "ratio_loop.h"

#include <algorithm>
#include <cmath>

namespace gr::poldrift::kernel {
namespace {

constexpr double never_sent = -1e30; // as a logarithm, and finite for a decoder's sake

// About as many symbols as a receiver's estimate is taken over.
constexpr size_t report_lasts = 16384;

struct weighted_point {
    std::complex<double> point;
    double probability;
};

//! Points by their labels, of which only the bits of \p mask count.
struct labelled_points {
    size_t mask;
    std::vector<weighted_point> points;
};

//! The levels along one axis, by the bits that move a point along it alone.
labelled_points levels_of(const std::vector<weighted_point>& all,
                          std::complex<double> axis,
                          double rounding)
{
    const auto along = [&](size_t label) { return (all[label].point / axis).real(); };
    const auto across = [&](size_t label) { return (all[label].point / axis).imag(); };
    labelled_points levels{ 0, std::vector<weighted_point>(all.size()) };
    for (size_t bit = 1; bit < all.size(); bit *= 2) {
        bool stays = true;
        for (size_t label = 0; label < all.size(); ++label) {
            stays = stays && (label ^ bit) < all.size() &&
                    std::abs(across(label) - across(label ^ bit)) <= rounding;
        }
        levels.mask |= stays ? bit : 0;
    }
    for (size_t label = 0; label < all.size(); ++label) {
        weighted_point& level = levels.points[label & levels.mask];
        level = { along(label) * axis, level.probability + all[label].probability };
    }
    return levels;
}

//! In square QAM, I and Q have bits of their own, which takes far fewer terms.
std::vector<labelled_points> independent_parts(const std::vector<weighted_point>& all,
                                               double rounding)
{
    const labelled_points i = levels_of(all, 1, rounding);
    const labelled_points q = levels_of(all, { 0, 1 }, rounding);
    bool separate = (i.mask ^ q.mask) == all.size() - 1;
    for (size_t label = 0; label < all.size() && separate; ++label) {
        const double product =
            i.points[label & i.mask].probability * q.points[label & q.mask].probability;
        separate = std::abs(all[label].probability - product) <= 1e-5 * product;
    }
    if (separate) {
        return { i, q };
    }
    return { { SIZE_MAX, all } };
}

} // namespace

class soft_demapper::impl
{
public:
    impl(const point_list& constellation, const std::vector<double>& probabilities)
        : d_alphabet(constellation, probabilities)
    {
        std::vector<weighted_point> all;
        all.reserve(constellation.size());
        for (size_t label = 0; label < constellation.size(); ++label) {
            all.push_back({ constellation[label], d_alphabet.probabilities()[label] });
        }
        bits = static_cast<size_t>(std::ceil(std::log2(static_cast<double>(all.size()))));
        for (const labelled_points& part :
             independent_parts(all, 1e-7 * d_alphabet.scale())) {
            add_group(part);
        }
        streams[1] = streams[0];
        d_scratch.resize(16 * all.size());
    }

    struct stream {
        std::vector<bit_group> groups;
        double noise = NAN;  // that they are tuned to
        size_t told_for = 0; // symbols, for which the meter has no say
        noise_meter meter;
    };

    void tell(double noise, size_t lasts)
    {
        for (stream& own : streams) {
            own.noise = noise;
            own.told_for = lasts;
            tune(own);
        }
    }

    void tune(stream& own) const
    {
        const double least = 1e-20 * d_alphabet.scale() * d_alphabet.scale();
        const double inverse = 1 / std::max(own.noise, least);
        for (size_t g = 0; g < own.groups.size(); ++g) {
            for (size_t i = 0; i < d_points[g].size(); ++i) {
                const auto& [point, probability] = d_points[g][i];
                const double prior = probability > 0 ? std::log(probability) : never_sent;
                own.groups[g].lines[i] = { static_cast<float>(2 * point.real() * inverse),
                                           static_cast<float>(2 * point.imag() * inverse),
                                           static_cast<float>(prior - std::norm(point) *
                                                                          inverse) };
            }
        }
    }

    void demap(stream& own, const sample* symbols, float* ratios, size_t count)
    {
        const flush_denormals mode;
        for (size_t done = 0; done < count;) {
            const bool is_told = own.told_for > 0;
            const size_t part =
                std::min(count - done, is_told ? own.told_for : own.meter.missing());
            write(own, symbols + done, ratios + done * bits, part);
            if (is_told) {
                own.told_for -= part;
            } else if (own.meter.take(symbols + done, part, d_alphabet)) {
                own.noise = own.meter.noise(d_curve, d_alphabet);
                tune(own);
            }
            done += part;
        }
    }

    size_t bits;
    double scale = 1;
    bool is_given = false;
    bool is_locked = true;
    std::array<stream, 2> streams;

private:
    void write(const stream& own, const sample* symbols, float* ratios, size_t count)
    {
        if (!is_locked || std::isnan(own.noise)) {
            std::fill_n(ratios, count * bits, 0.0F);
            return;
        }
        for (const bit_group& group : own.groups) {
            d_loop(group, symbols, count, bits, d_scratch.data(), ratios);
        }
        for (size_t k = 0; scale != 1 && k < count * bits; ++k) {
            ratios[k] *= static_cast<float>(scale);
        }
    }

    void add_group(const labelled_points& part)
    {
        bit_group& group = streams[0].groups.emplace_back();
        std::vector<weighted_point>& points = d_points.emplace_back();
        for (size_t place = 0; place < bits; ++place) {
            if ((part.mask >> (bits - 1 - place) & 1U) != 0) {
                group.bits.push_back({ place, {} });
            }
        }
        for (size_t label = 0; label < part.points.size(); ++label) {
            if ((label & part.mask) != label) {
                continue;
            }
            for (auto& [place, lines] : group.bits) {
                lines[label >> (bits - 1 - place) & 1U].push_back(
                    static_cast<uint16_t>(points.size()));
            }
            points.push_back(part.points[label]);
        }
        group.lines.resize(points.size());
    }

    alphabet d_alphabet;
    noise_curve d_curve;
    std::vector<std::vector<weighted_point>> d_points; // of each group's lines
    aligned_vector<float> d_scratch;
    ratio_loop d_loop = choose_ratio_loop();
};

soft_demapper::soft_demapper(const point_list& constellation,
                             std::optional<double> noise_variance,
                             const std::vector<double>& probabilities,
                             double scale)
    : d_impl(std::make_unique<impl>(constellation, probabilities))
{
    set_noise_variance(noise_variance);
    set_scale(scale);
}

soft_demapper::soft_demapper(soft_demapper&& other) noexcept = default;
soft_demapper& soft_demapper::operator=(soft_demapper&& other) noexcept = default;
soft_demapper::~soft_demapper() = default;

size_t soft_demapper::output_count(size_t count) const { return count * d_impl->bits; }

void soft_demapper::demap(const sample* symbols, float* bits, size_t count)
{
    d_impl->demap(d_impl->streams[0], symbols, bits, count);
}

size_t soft_demapper::process(
    const sample* x_in, const sample* y_in, float* x_out, float* y_out, size_t count)
{
    demap(x_in, x_out, count);
    d_impl->demap(d_impl->streams[1], y_in, y_out, count);
    return output_count(count);
}

void soft_demapper::set_noise_variance(std::optional<double> noise_variance)
{
    if (noise_variance) {
        require_positive("noise_variance", *noise_variance);
        d_impl->tell(*noise_variance, SIZE_MAX);
    } else if (d_impl->is_given) {
        d_impl->tell(this->noise_variance(), 0);
    }
    d_impl->is_given = noise_variance.has_value();
}

void soft_demapper::report_noise(double noise_variance)
{
    if (!d_impl->is_given && noise_variance > 0 && std::isfinite(noise_variance)) {
        d_impl->tell(noise_variance, report_lasts);
    }
}

void soft_demapper::report_lock(bool locked)
{
    for (impl::stream& own : d_impl->streams) {
        own.meter = {};
    }
    d_impl->is_locked = locked;
}

double soft_demapper::noise_variance() const
{
    return (d_impl->streams[0].noise + d_impl->streams[1].noise) / 2;
}

void soft_demapper::set_scale(double scale)
{
    require_between("scale", scale, 1e-6, 1e6);
    d_impl->scale = scale;
}

double soft_demapper::scale() const { return d_impl->scale; }
int soft_demapper::bits() const { return static_cast<int>(d_impl->bits); }

} // namespace gr::poldrift::kernel
