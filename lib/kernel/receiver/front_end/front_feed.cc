// SPDX-License-Identifier: GPL-3.0-or-later
#include "front_feed.h"

#include "kernel/core/flush_denormals.h"

#include <utility>

namespace gr::poldrift::kernel {

front_feed::front_feed(front_stage stage)
    : d_stage(std::move(stage)),
      d_piece(static_cast<size_t>(piece_symbols * d_stage.plan.ratio)),
      d_view(look())
{
    const size_t most = d_stage.output_count(d_piece);
    for (parcel& one : d_parcels) {
        one.x.resize(most);
        one.y.resize(most);
        // A run ends with a block of the timing loop, or with a frame.
        one.runs.reserve(most / d_stage.timing.block_symbols() +
                         d_piece / d_stage.plan.hop() + 4);
    }
}

front_view front_feed::look() const
{
    const balance_meter& balance = d_stage.timing.balance;
    return { d_stage.timing.locked(),
             d_stage.is_silent(),
             d_stage.awaits_signal(),
             balance.is_ready(),
             d_stage.reader.frequency(),
             d_stage.reader.period(),
             d_stage.spectrum().symbols(),
             balance.is_ready() ? balance.whitening() : std::nullopt,
             d_stage.band_centre(),
             d_stage.carrier() };
}

void front_feed::order(const orders& given)
{
    d_given.nudge = given.nudge ? given.nudge : d_given.nudge;
    d_given.interrupt |= given.interrupt;
    d_given.search_carrier |= given.search_carrier;
    if (!d_is_calm && !d_was_calm) {
        obey(d_given);
        d_view = look();
    }
}

void front_feed::obey(orders& given)
{
    if (given.interrupt) {
        d_stage.interrupt();
    }
    if (given.search_carrier) {
        d_stage.search_carrier();
    }
    if (given.nudge) {
        d_stage.nudge(*given.nudge);
    }
    given = {};
}

void front_feed::alert()
{
    d_is_calm = d_was_calm = false;
    obey(d_due);
    obey(d_given);
    d_view = look();
}

void front_feed::rewind()
{
    alert();
    d_stage.rewind();
    d_taken = 0;
    d_view = look();
}

void front_feed::end_piece(follower& back)
{
    d_was_calm = std::exchange(d_is_calm, back.finish_piece());
}

void front_feed::process(
    const sample* x, const sample* y, size_t count, follower& back, thread_team* team)
{
    const flush_denormals flush;
    for (size_t done = 0; done < count;) {
        const size_t pieces = (count - done) / d_piece;
        if (team != nullptr && d_is_calm && d_taken == 0 && pieces > 1) {
            done += d_piece * process_ahead(x + done, y + done, pieces, back, *team);
        } else {
            const size_t part = std::min(count - done, d_piece - d_taken);
            d_stage.process(x + done,
                            y + done,
                            part,
                            [this, &back](const sample* a, const sample* b, size_t made) {
                                d_view = look();
                                back.take(a, b, made);
                            });
            done += part;
            d_taken = (d_taken + part) % d_piece;
            if (d_taken == 0) {
                d_view = look();
                end_piece(back);
                obey(d_due);
                std::swap(d_due, d_given);
            }
        }
    }
    d_view = look();
}

void front_feed::pack(const sample* x, const sample* y, parcel& into)
{
    into.runs.clear();
    d_stage.process(
        x, y, d_piece, [this, &into](const sample* a, const sample* b, size_t made) {
            const size_t first = into.runs.empty() ? 0 : into.runs.back().first;
            std::copy_n(a, made, &into.x[first]);
            std::copy_n(b, made, &into.y[first]);
            into.runs.emplace_back(first + made, look());
        });
    into.last = look();
}

void front_feed::unpack(const parcel& from, follower& back)
{
    size_t first = 0;
    for (const auto& [end, seen] : from.runs) {
        d_view = seen;
        back.take(&from.x[first], &from.y[first], end - first);
        first = end;
    }
    d_view = from.last;
}

//! Goes on while the back end is calm, and returns how many of the \p pieces it took.
size_t front_feed::process_ahead(
    const sample* x, const sample* y, size_t pieces, follower& back, thread_team& team)
{
    // A helper may wake late or never, so whoever comes first packs the next piece.
    std::atomic<size_t> allowed{ 1 };
    std::atomic<size_t> claimed{ 0 };
    std::atomic<size_t> packed{ 0 };
    std::atomic<bool> is_over{ false };
    const auto pack_next = [&] {
        size_t next = claimed;
        if (next < allowed && claimed.compare_exchange_strong(next, next + 1)) {
            pack(x + next * d_piece, y + next * d_piece, d_parcels[next % 2]);
            packed = next + 1;
        }
    };
    const auto follow = [&]() noexcept {
        for (size_t piece = 0; piece < allowed; ++piece) {
            pack_next();
            spin_until(packed, piece + 1);
            obey(d_due);
            allowed += d_is_calm && piece + 1 < pieces ? 1 : 0;
            unpack(d_parcels[piece % 2], back);
            end_piece(back);
            std::swap(d_due, d_given);
        }
        is_over = true;
    };
    team.run([&](size_t member) {
        if (member == 0) {
            follow();
        }
        spin_until([&] {
            pack_next();
            return is_over.load();
        });
    });
    return allowed;
}

} // namespace gr::poldrift::kernel
