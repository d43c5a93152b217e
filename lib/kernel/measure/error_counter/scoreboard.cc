// SPDX-License-Identifier: GPL-3.0-or-later
#include "scoreboard.h"

#include <algorithm>
#include <cmath>

namespace gr::poldrift::kernel {
namespace {

constexpr int64_t batch_length = symbol_history::longest_row; // on each stream

// A channel that wanders, with no receiver behind it, is seldom so good for so long.
constexpr double converged_noise = 0.3;
constexpr int converged_batches = 4;

// Keeps the sums finite after a wild sample.
constexpr float largest_part = 1e6F;

// The GMI costs a term for each kept symbol and point, which this holds to about 2^25.
size_t sample_size(const alphabet& points)
{
    return std::clamp<size_t>((size_t{ 1 } << 23U) / points.points().size(), 4096, 65536);
}

size_t cause_of(int label) { return static_cast<size_t>(-1 - label); }

std::vector<uint16_t> turned_labels(const alphabet& points)
{
    const size_t size = points.points().size();
    std::vector<uint16_t> labels(size * points.symmetries().size());
    for (size_t i = 0; i < labels.size(); ++i) {
        if (i < 2 * size) {
            const sample turned =
                points.points()[i % size] * points.symmetries()[i / size];
            labels[i] = static_cast<uint16_t>(points.nearest_indices({ turned, {} })[0]);
        } else { // one turn more, with no search
            labels[i] = labels[size + labels[i - size]];
        }
    }
    return labels;
}

std::vector<uint8_t> counts_of_ones(uint64_t bits)
{
    std::vector<uint8_t> ones(size_t{ 1 } << bits);
    for (size_t i = 1; i < ones.size(); ++i) {
        ones[i] = static_cast<uint8_t>(ones[i / 2] + i % 2);
    }
    return ones;
}

quad clamped(quad parts)
{
    const quad limit = quad{} + largest_part;
    parts = parts < limit ? parts : limit;
    return parts > -limit ? parts : -limit;
}

} // namespace

void scoreboard::tally::add(const tally& other)
{
    symbols += other.symbols;
    symbol_errors += other.symbol_errors;
    bit_errors += other.bit_errors;
    raw_bit_errors += other.raw_bit_errors;
    error_energy += other.error_energy;
    sent_energy += other.sent_energy;
    error_along_sent += other.error_along_sent;
}

// A correlation of 1/4 is 5.7 standard errors of an unrelated batch, or an SNR of -12 dB.
bool scoreboard::tally::resembles_sent() const
{
    const double along = sent_energy + error_along_sent;
    const double received_energy = along + error_along_sent + error_energy;
    return along > 1e-3 * sent_energy &&
           16 * along * along > sent_energy * received_energy;
}

void scoreboard::batch_spread::add(double sum, double symbols)
{
    d_batches += 1.0;
    d_symbols += symbols;
    d_sum += sum;
    d_sum_squares += sum * sum;
    d_products += sum * symbols;
    d_symbol_squares += symbols * symbols;
}

double scoreboard::batch_spread::variance() const
{
    if (d_batches < 2.0) {
        return 0.0;
    }
    const double rate = d_sum / d_symbols;
    const double squares =
        d_sum_squares - rate * (2 * d_products - rate * d_symbol_squares);
    return std::max(squares, 0.0) / (d_batches - 1) * (2 * batch_length * d_batches) /
           d_symbols;
}

scoreboard::scoreboard(const symbol_history& history, int64_t first, int64_t lead)
    : d_history(&history),
      d_bits_per_symbol(static_cast<uint64_t>(
          std::ceil(std::log2(static_cast<double>(history.points().points().size()))))),
      d_turned(turned_labels(history.points())),
      d_ones(counts_of_ones(d_bits_per_symbol)),
      d_streams([&] {
          const auto fresh = [&] {
              const size_t size = sample_size(history.points());
              return stream{ first,
                             std::vector<uint64_t>(history.points().points().size()),
                             reservoir(size),
                             reservoir(size) };
          };
          return std::array<stream, 2>{ fresh(), fresh() };
      }()),
      d_open_batches(static_cast<size_t>(lead / batch_length + 2)),
      d_oldest_batch(first / batch_length)
{
}

std::array<scoreboard::tally, 2>& scoreboard::batch(int64_t number)
{
    return d_open_batches[static_cast<size_t>(number) % d_open_batches.size()];
}

//! Calls \p account with the end of each piece that lies within one batch.
template <typename Account>
void scoreboard::advance(size_t output, int64_t end, Account account)
{
    int64_t& next = d_streams[output].next;
    while (next < end) {
        const int64_t number = next / batch_length;
        const int64_t stop = std::min(end, (number + 1) * batch_length);
        tally& sums = batch(number)[output];
        account(stop, sums);
        next = stop;
        if (stop % batch_length != 0) {
            return;
        }
        if (d_totals.opening[output].symbols < batch_length / 2) {
            d_totals.opening[output].add(sums);
        } else if (sums.symbols >= batch_length / 2) {
            int& better = d_totals.better[output];
            better = improves_on(d_totals.opening[output], sums) ? better + 1 : 0;
        }
        const double kept = sums.symbols > 0 ? std::exp(-batch_length / averaging) : 1.0;
        double& bits = d_totals.recent_bits[output];
        double& errors = d_totals.recent_errors[output];
        bits = kept * bits + static_cast<double>(sums.symbols * d_bits_per_symbol);
        errors = kept * errors + static_cast<double>(sums.bit_errors);
        if (d_streams[1 - output].next >= stop) {
            close_batch();
        }
    }
}

void scoreboard::close_batch()
{
    const int64_t start = d_oldest_batch * batch_length;
    std::array<tally, 2>& oldest = batch(d_oldest_batch++);
    tally both;
    bool broken = false;
    for (size_t output = 0; output < 2; ++output) {
        const tally& sums = oldest[output];
        both.add(sums);
        d_totals.streams[output].add(sums);
        if (sums.symbols >= segment_length && !sums.resembles_sent()) {
            d_totals.lost += sums.symbols;
            broken = true;
        }
        broken = broken || sums.realigned;
    }
    oldest = {};
    if (both.symbols > 0) {
        const auto symbols = static_cast<double>(both.symbols);
        d_totals.batches += 1;
        d_totals.disturbed.add({ start,
                                 std::min(start + batch_length, d_history->end()),
                                 both.symbols,
                                 both.bit_errors,
                                 both.error_energy / symbols,
                                 broken });
        d_totals.symbol_errors.add(static_cast<double>(both.symbol_errors), symbols);
        d_totals.bit_errors.add(static_cast<double>(both.bit_errors), symbols);
        d_totals.raw_bit_errors.add(static_cast<double>(both.raw_bit_errors), symbols);
        d_totals.error_energy.add(both.error_energy, symbols);
    }
}

//! Scores a stream's next symbols, which lie within one batch and have their sent ones.
scoreboard::tally scoreboard::compare(const alignment& assumed, int64_t end)
{
    const alphabet& points = d_history->points();
    const route& path = assumed.path;
    stream& own = d_streams[path.output];
    const sample* const received = d_history->received(path.output, own.next);
    const sample* const sent = d_history->sent(path.source, own.next - path.delay);
    const int* const labels = d_history->labels(path.source, own.next - path.delay);
    const auto count = static_cast<size_t>(end - own.next);
    const correction undo(points, assumed);
    const float surely_right = points.min_distance_squared() / 4;

    tally sums;
    const auto count_symbol = [&](size_t k, sample soft, int decided) {
        const int label = labels[k];
        if (label < 0) {
            d_totals.no_point[cause_of(label)] += 1;
            return;
        }
        // A sample that was lost is stored as 0, and must not pass for a right guess.
        if (decided == label && soft == sample{} && sent[k] != sample{}) {
            decided = label > 0 ? label & (label - 1) : 1;
        }
        d_decided[k] = decided;
        sums.symbols += 1;
        own.sent_counts[static_cast<size_t>(label)] += 1;
        if (decided == label) {
            own.right.offer(soft, label);
        } else {
            own.wrong.offer(soft, label);
            sums.symbol_errors += 1;
            sums.bit_errors += d_ones[static_cast<size_t>(decided ^ label)];
        }
    };

    quad error_squares{};
    quad sent_squares{};
    quad error_along_sent{};
    for (size_t k = 0; k < count; k += 2) {
        const bool both = k + 1 < count;
        const quad soft = clamped(undo(load_quad(received + k)));
        quad point = load_quad(sent + k);
        quad error = soft - point;
        std::array<int, 2> decided{ labels[k], labels[k + 1] };
        if (!both || (decided[0] | decided[1]) < 0) {
            const auto first = static_cast<float>(decided[0] >= 0);
            const auto second = static_cast<float>(both && decided[1] >= 0);
            error *= quad{ first, first, second, second };
            point *= quad{ first, first, second, second };
        }
        const quad squares = error * error;
        error_squares += squares;
        sent_squares += point * point;
        error_along_sent += error * point;

        const symbol_pair pair(soft);
        if (std::max(squares[0] + squares[1], squares[2] + squares[3]) >= surely_right) {
            decided = points.nearest_indices(pair);
        }
        count_symbol(k, pair.x(), decided[0]);
        if (both) {
            count_symbol(k + 1, pair.y(), decided[1]);
        }
    }
    const quad all = quad{} + 1.0F;
    sums.error_energy = dot(error_squares, all)[0];
    sums.sent_energy = dot(sent_squares, all)[0];
    sums.error_along_sent = dot(error_along_sent, all)[0];
    return sums;
}

//! Of the latest comparison's decisions, which another turn only relabels.
uint64_t scoreboard::raw_bit_errors(const alignment& assumed,
                                    const alignment& raw,
                                    int64_t end) const
{
    const alphabet& points = d_history->points();
    const size_t turns = points.symmetries().size();
    const size_t turn = assumed.path.image == mirror::none
                            ? turns + assumed.turn - raw.turn
                            : turns + raw.turn - assumed.turn;
    const uint16_t* const turned = &d_turned[turn % turns * points.points().size()];
    const int64_t first = next(assumed.path.output);
    const int* const counted =
        d_history->labels(assumed.path.source, first - assumed.path.delay);
    const int* const labels = d_history->labels(raw.path.source, first - raw.path.delay);
    const int64_t known = raw.path.image == assumed.path.image
                              ? d_history->end() + raw.path.delay - first
                              : 0;

    uint64_t errors = 0;
    for (int64_t k = 0; k < end - first; ++k) {
        if (counted[k] < 0) {
            continue;
        }
        if (k < known && labels[k] >= 0) {
            errors += d_ones[static_cast<size_t>(
                turned[d_decided[static_cast<size_t>(k)]] ^ labels[k])];
        } else { // a guess, with an odd bit wrong every other time
            errors += (d_bits_per_symbol + static_cast<uint64_t>((first + k) % 2)) / 2;
        }
    }
    return errors;
}

void scoreboard::score(const alignment& assumed, const alignment& raw, int64_t end)
{
    const size_t output = assumed.path.output;
    const int64_t last_sent = d_history->end() + assumed.path.delay;
    advance(output, std::min(end, last_sent), [&](int64_t stop, tally& sums) {
        tally more = compare(assumed, stop);
        more.raw_bit_errors =
            raw.same_as(assumed) ? more.bit_errors : raw_bit_errors(assumed, raw, stop);
        sums.add(more);
    });
    advance(output, end, [&](int64_t stop, tally& /*sums*/) {
        d_totals.no_point[cause_of(outside_record)] +=
            static_cast<uint64_t>(stop - next(output));
    });
}

void scoreboard::leave_unfound(const route& expected, int64_t end)
{
    advance(expected.output, end, [&](int64_t stop, tally& /*sums*/) {
        for (int64_t k = next(expected.output); k < stop; ++k) {
            const int label = *d_history->labels(expected.source, k - expected.delay);
            (label < 0 ? d_totals.no_point[cause_of(label)]
                       : d_totals.unfound[expected.source]) += 1;
        }
    });
}

void scoreboard::leave_realigning(size_t output, int64_t end)
{
    advance(output, end, [&](int64_t stop, tally& sums) {
        sums.realigned = true;
        d_totals.realigning += static_cast<uint64_t>(stop - next(output));
    });
}

void scoreboard::leave_acquiring(int64_t end)
{
    close_batch();
    const totals before = d_totals;
    reset(end);
    d_totals.unfound = before.unfound;
    d_totals.no_point = before.no_point;
    d_totals.acquiring = before.acquiring + before.realigning +
                         before.streams[0].symbols + before.streams[1].symbols;
}

bool scoreboard::improves_on(const tally& opening, const tally& later) const
{
    // A few stray errors in a clean signal are no acquisition.
    const uint64_t stray =
        d_totals.acquiring > 0 ? 0 : std::min<uint64_t>(opening.symbol_errors, 4);
    const double at_first = (opening.error_energy - 8 * static_cast<double>(stray)) /
                            static_cast<double>(opening.symbols);
    // Less noise than this makes no errors. By chance, two batches differ by a factor of
    // 2 once in 1e10.
    return at_first > 0.02 * d_history->points().min_distance_squared() &&
           later.noise() < std::min(at_first / 2, converged_noise);
}

bool scoreboard::has_improved() const
{
    const auto improved = [&](size_t output) {
        return d_totals.better[output] >= converged_batches &&
               d_totals.streams[output].raw_bit_errors > 0;
    };
    return improved(0) || improved(1);
}

bool scoreboard::is_mostly_right() const
{
    const auto& [x, y] = d_totals.streams;
    return 4 * (x.symbol_errors + y.symbol_errors) < x.symbols + y.symbols;
}

double scoreboard::recent_ber(size_t output, int64_t guesses) const
{
    double bits = d_totals.recent_bits[output];
    double errors = d_totals.recent_errors[output];
    if (guesses > 0) {
        const double forgotten = -std::expm1(-static_cast<double>(guesses) / averaging);
        const double guessed = forgotten * std::max<double>(averaging, batch_length) *
                               static_cast<double>(d_bits_per_symbol);
        bits = (1 - forgotten) * bits + guessed;
        errors = (1 - forgotten) * errors + guessed / 2;
    }
    return bits > 0.0 ? errors / bits : 0.5;
}

void scoreboard::finish(error_counts& counts, const std::array<bool, 2>& found)
{
    close_batch();
    for (size_t i = 0; i < 2; ++i) {
        const tally& sums = d_totals.streams[i];
        counts.symbols += sums.symbols;
        counts.symbol_errors += sums.symbol_errors;
        counts.bit_errors += sums.bit_errors;
        counts.raw_bit_errors += sums.raw_bit_errors;
        counts.error_energy += sums.error_energy;
        counts.stream_symbols[i] = sums.symbols;
        counts.sent_energy[i] = sums.sent_energy;
        if (sums.sent_energy > 0.0) {
            const double excess = sums.error_along_sent / sums.sent_energy;
            counts.residual_gain[i] = 1 + excess;
            counts.noise_energy[i] =
                std::max(sums.error_energy - excess * sums.error_along_sent, 0.0);
        }
        counts.sent_counts[i] = d_streams[i].sent_counts;
        d_streams[i].right.append_to(counts.soft_symbols[i]);
        d_streams[i].wrong.append_to(counts.soft_symbols[i]);
        (found[i] ? counts.uncounted_before_signal : counts.uncounted_never_found) +=
            d_totals.unfound[i];
    }
    counts.bits = counts.symbols * d_bits_per_symbol;
    counts.lost = d_totals.lost;
    d_totals.disturbed.describe(counts);
    counts.uncounted_realigning = d_totals.realigning;
    counts.uncounted_acquiring = d_totals.acquiring;
    counts.uncounted_dark = d_totals.no_point[cause_of(dark)];
    counts.uncounted_off_constellation = d_totals.no_point[cause_of(off_constellation)];
    counts.uncounted_outside_record = d_totals.no_point[cause_of(outside_record)];
    counts.uncounted = counts.uncounted_before_signal + counts.uncounted_never_found +
                       counts.uncounted_acquiring + counts.uncounted_realigning +
                       counts.uncounted_dark + counts.uncounted_off_constellation +
                       counts.uncounted_outside_record;
    counts.batches = d_totals.batches;
    counts.symbol_error_variance = d_totals.symbol_errors.variance();
    counts.bit_error_variance = d_totals.bit_errors.variance();
    counts.raw_bit_error_variance = d_totals.raw_bit_errors.variance();
    counts.error_energy_variance = d_totals.error_energy.variance();
}

void scoreboard::reset(int64_t first)
{
    for (stream& each : d_streams) {
        each.next = first;
        std::fill(each.sent_counts.begin(), each.sent_counts.end(), 0);
        each.right.clear();
        each.wrong.clear();
    }
    std::fill(d_open_batches.begin(), d_open_batches.end(), std::array<tally, 2>{});
    d_oldest_batch = first / batch_length;
    d_totals = {};
}

} // namespace gr::poldrift::kernel
