// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/kernel_binding.h"

#include <gnuradio/poldrift/kernel/sop_motion.h>

namespace gr::poldrift::bindings {
namespace {

// docs/reproducibility.md lists these keys.
py::dict save_sop_motion(const kernel::sop_motion& saved)
{
    const auto& now = saved.save();
    return py::dict("samp_rate"_a = now.params.samp_rate,
                    "pol_linewidth"_a = now.params.pol_linewidth,
                    "speed"_a = now.params.speed,
                    "speed_time"_a = now.params.speed_time,
                    "sway"_a = now.params.sway,
                    "sway_time"_a = now.params.sway_time,
                    "seed"_a = now.seed,
                    "sample_index"_a = now.sample_index,
                    "frame_index"_a = now.frame_index,
                    "into_frame"_a = now.into_frame,
                    "exact_frames"_a = now.exact_frames,
                    "walk"_a = now.start.walk,
                    "sway_vector"_a = now.start.sway,
                    "turn"_a = now.start.turn,
                    "velocity"_a = now.start.velocity);
}

kernel::sop_motion load_sop_motion(const saved_state& saved)
{
    return kernel::sop_motion({ { saved.get<double>("samp_rate"),
                                  saved.get<double>("pol_linewidth"),
                                  saved.get<double>("speed"),
                                  saved.get<double>("speed_time"),
                                  saved.get<double>("sway"),
                                  saved.get<double>("sway_time") },
                                saved.get<uint64_t>("seed"),
                                saved.get<uint64_t>("sample_index"),
                                saved.get<uint64_t>("frame_index"),
                                saved.get<uint32_t>("into_frame"),
                                saved.get<uint32_t>("exact_frames"),
                                { saved.get<std::array<double, 4>>("walk"),
                                  saved.get<std::array<double, 3>>("sway_vector"),
                                  saved.get<std::array<double, 4>>("turn"),
                                  saved.get<std::array<double, 3>>("velocity") } });
}

} // namespace

void bind_sop_motion(py::module_& into)
{
    using k = kernel::sop_motion;
    kernel_binding<k>(into, "sop_motion")
        .init<double, double, double, double, double, double, optional_seed>(
            "samp_rate"_a,
            "pol_linewidth"_a = 0.0,
            "speed"_a = 0.0,
            "speed_time"_a = 1.0,
            "sway"_a = 0.0,
            "sway_time"_a = 1.0,
            "seed"_a = py::none())
        .parameter("samp_rate", &k::samp_rate, &k::set_samp_rate)
        .parameter("pol_linewidth", &k::pol_linewidth, &k::set_pol_linewidth)
        .parameter("speed", &k::speed, &k::set_speed)
        .parameter("speed_time", &k::speed_time, &k::set_speed_time)
        .parameter("sway", &k::sway, &k::set_sway)
        .parameter("sway_time", &k::sway_time, &k::set_sway_time)
        .method("seed", &k::seed)
        .method("sample_index", &k::sample_index)
        .method("jones", &k::jones)
        .method("reset", &k::reset, "seed"_a)
        .process()
        .process_with_state<matrix_port>(
            "As process(), with each sample's matrix: (x, y, jones).")
        .pickle(1, save_sop_motion, load_sop_motion);
}

} // namespace gr::poldrift::bindings
