/* Every function of resinc.h, used well and used wrongly. */
#include <assert.h>
#include <math.h>
#include <resinc.h>
#include <stdio.h>
#include <string.h>

enum { FRAMES = 4410, CONVERTED = 4800 };

static float input[FRAMES], output[2 * CONVERTED];
static size_t read, written;

static resinc *fixed(resinc_setup setup) {
    resinc *resampler;
    assert(resinc_new_fixed(&setup, &resampler) == RESINC_OK);
    return resampler;
}

#define REFUSES(field, value, code, words)                                                    \
    do {                                                                                      \
        resinc_setup setup = resinc_default_setup(44100, 48000, 1);                           \
        resinc *resampler = (resinc *)&setup;                                                 \
        setup.field = value;                                                                  \
        assert(resinc_new_fixed(&setup, &resampler) == code && !resampler);                   \
        assert(strstr(resinc_message(code), words));                                          \
    } while (0)

static void bad_setups_are_refused(void) {
    REFUSES(interface_version, 0, RESINC_ERROR_INTERFACE, "resinc_default_setup");
    REFUSES(interface_version, RESINC_INTERFACE + 1, RESINC_ERROR_INTERFACE, "newer");
    REFUSES(from_hz, 99, RESINC_ERROR_RATE, "100 to 24576000");
    REFUSES(channels, 0, RESINC_ERROR_CHANNELS, "1 to 256");
    REFUSES(channels, 257, RESINC_ERROR_CHANNELS, "1 to 256");
    REFUSES(input_format, 8, RESINC_ERROR_CHOICE, "format");
    REFUSES(output_format, UINT32_MAX, RESINC_ERROR_CHOICE, "format");
    REFUSES(quality, 5, RESINC_ERROR_CHOICE, "quality");
    REFUSES(phase, 3, RESINC_ERROR_CHOICE, "phase");
    REFUSES(edges, 3, RESINC_ERROR_CHOICE, "edges");
    REFUSES(schedule, 2, RESINC_ERROR_CHOICE, "schedule");
    REFUSES(max_lag_frames, 10, RESINC_ERROR_LAG, "lag");

    resinc *resampler;
    resinc_setup setup = resinc_default_setup(100, 409700, 1);
    assert(resinc_new_fixed(&setup, &resampler) == RESINC_ERROR_RATIO);
    setup.to_hz = 200;
    assert(resinc_new_fixed(NULL, &resampler) == RESINC_ERROR_NULL && resinc_new_fixed(&setup, NULL) == RESINC_ERROR_NULL);
    assert(resinc_new_variable(&setup, 2, 1, &resampler) == RESINC_ERROR_SPEED);
    assert(resinc_new_variable(&setup, NAN, 1, &resampler) == RESINC_ERROR_SPEED);
    setup.quality = RESINC_EXACT;
    assert(resinc_new_variable(&setup, 1, 2, &resampler) == RESINC_ERROR_CONFLICT);
    assert(strstr(resinc_message(RESINC_ERROR_INTERNAL), "inside") && strstr(resinc_message(-1), "unknown"));
    assert(strstr(resinc_message(RESINC_ERROR_INTERNAL + 1), "unknown"));
}

static void bad_calls_are_refused(void) {
    resinc_setup setup = resinc_default_setup(44100, 48000, 2);
    setup.output_format = RESINC_F32 + RESINC_PLANAR;
    resinc *resampler = fixed(setup);
    float *planes[] = {output, output + 100}, *missing[] = {output, NULL}, *shared[] = {output, output + 5};
    double frames;
    assert(resinc_process(NULL, input, 9, &read, planes, 9, &written) == RESINC_ERROR_NULL);
    assert(resinc_process(resampler, NULL, 9, &read, planes, 9, &written) == RESINC_ERROR_NULL);
    assert(resinc_process(resampler, input, 9, NULL, planes, 9, &written) == RESINC_ERROR_NULL);
    assert(resinc_process(resampler, input, 9, &read, NULL, 9, &written) == RESINC_ERROR_NULL);
    assert(resinc_process(resampler, input, 9, &read, missing, 9, &written) == RESINC_ERROR_NULL);
    assert(resinc_process(resampler, input, 9, &read, planes, 9, NULL) == RESINC_ERROR_NULL);
    assert(resinc_process(resampler, (char *)input + 2, 9, &read, planes, 9, &written) == RESINC_ERROR_ALIGNMENT);
    assert(resinc_process(resampler, input, (size_t)-1, &read, planes, 9, &written) == RESINC_ERROR_LENGTH);
    assert(resinc_process(resampler, output + 99, 9, &read, planes, 9, &written) == RESINC_ERROR_OVERLAP);
    assert(resinc_finish(resampler, shared, 9, &written) == RESINC_ERROR_OVERLAP);
    assert(resinc_process(resampler, NULL, 0, &read, NULL, 0, &written) == RESINC_OK);
    assert(resinc_finish(resampler, planes, 9, &written) == RESINC_OK && written == 0);
    assert(resinc_set_speed(resampler, 1, 0) == RESINC_ERROR_NOT_VARIABLE);
    assert(resinc_position(resampler, &frames) == RESINC_ERROR_NOT_VARIABLE);
    assert(resinc_delay_frames(resampler, NULL) == RESINC_ERROR_NULL && resinc_reset(NULL) == RESINC_ERROR_NULL);
    resinc_free(resampler);
    resinc_free(NULL);
}

static void a_fixed_ratio_is_pulled_and_restarted(void) {
    resinc_setup setup = resinc_default_setup(44100, 48000, 1);
    setup.max_lag_frames = 500;
    resinc *resampler = fixed(setup);
    uint64_t length, first;
    size_t needed, lag, flushed;
    double delay;
    assert(!resinc_output_frames(resampler, FRAMES, &length) && length == CONVERTED);
    assert(!resinc_delay_frames(resampler, &delay) && !resinc_max_lag_frames(resampler, &lag));
    assert(80 < delay && delay + 200 < lag && lag <= 500);
    assert(!resinc_input_needed(resampler, 4000, &needed) && needed <= FRAMES);
    assert(!resinc_process(resampler, input, needed, &read, output, 4000, &written) && read == needed && written == 4000);
    for (size_t frame = 200; frame < 4000; frame++) assert(fabs(output[frame] - sin(frame * 0.091875)) < 2e-4);

    assert(!resinc_restart_at(resampler, 3000, &first) && first > 1000);
    float *again = output + CONVERTED;
    assert(!resinc_process(resampler, input + first, FRAMES - first, &read, again, CONVERTED, &written));
    assert(!resinc_finish(resampler, again + written, CONVERTED - written, &flushed) && written + flushed == 1800);
    assert(!memcmp(again, output + 3000, 1000 * sizeof *output));
    resinc_free(resampler);
}

static void integers_clip_and_nans_are_counted(void) {
    resinc_setup setup = resinc_default_setup(48000, 48000, 2);
    setup.input_format = RESINC_F64;
    setup.output_format = RESINC_I16 + RESINC_PLANAR;
    resinc *resampler = fixed(setup);
    const double samples[] = {0.5, 2, NAN, -3};
    int16_t left[2], right[2], *planes[] = {left, right};
    uint64_t clipped, non_finite;
    assert(!resinc_process(resampler, samples, 2, &read, planes, 2, &written) && written == 2);
    assert(left[0] == 16384 && right[0] == INT16_MAX && left[1] == 0 && right[1] == INT16_MIN);
    assert(!resinc_clipped_samples(resampler, &clipped) && clipped == 2);
    assert(!resinc_non_finite_samples(resampler, &non_finite) && non_finite == 1);
    assert(!resinc_reset(resampler) && !resinc_clipped_samples(resampler, &clipped) && clipped == 0);
    resinc_free(resampler);
}

static void a_variable_ratio_follows_its_ramp(void) {
    resinc_setup setup = resinc_default_setup(48000, 48000, 1);
    resinc *resampler;
    double position, buffered;
    assert(!resinc_new_variable(&setup, 0.5, 2, &resampler));
    assert(resinc_set_speed(resampler, 2.5, 0) == RESINC_ERROR_SPEED && resinc_set_speed(resampler, NAN, 0) == RESINC_ERROR_SPEED);
    assert(resinc_max_lag_frames(resampler, &read) == RESINC_ERROR_NOT_FIXED);
    assert(!resinc_set_speed(resampler, 2, 2000));
    assert(!resinc_process(resampler, input, FRAMES, &read, output, 2000, &written) && written == 2000);
    for (size_t frame = 300; frame < 1900; frame++) assert(fabs(output[frame] - sin(0.1 * (frame + frame * frame / 4000.0))) < 2e-4);
    assert(!resinc_position(resampler, &position) && fabs(position - 3000) < 1e-6);
    assert(!resinc_buffered_frames(resampler, &buffered) && fabs(position + buffered - read) < 1e-6);
    resinc_free(resampler);
}

/* The header's numbers are the library's: each choice shows in the delay or the length. */
static void each_choice_means_what_it_says(void) {
    const uint32_t choices[][2] = {{RESINC_HIGH, RESINC_MINIMUM_PHASE}, {RESINC_FAST, RESINC_LINEAR_PHASE},
                                   {RESINC_HIGH, RESINC_INTERMEDIATE_PHASE}, {RESINC_HIGH, RESINC_LINEAR_PHASE},
                                   {RESINC_MASTER, RESINC_LINEAR_PHASE}, {RESINC_ULTRA, RESINC_LINEAR_PHASE}};
    double shorter = 0, delay;
    for (size_t index = 0; index < sizeof choices / sizeof *choices; index++, shorter = delay) {
        resinc_setup setup = resinc_default_setup(44100, 48000, 1);
        setup.quality = choices[index][0], setup.phase = choices[index][1], setup.schedule = RESINC_REAL_TIME;
        setup.keep_delay = index == 0, setup.edges = index == 1 ? RESINC_EDGES_RING : RESINC_EDGES_SILENCE;
        resinc *resampler = fixed(setup);
        uint64_t length;
        size_t lag;
        assert(!resinc_delay_frames(resampler, &delay) && delay > shorter);
        assert(!resinc_max_lag_frames(resampler, &lag) && lag < delay + 3);
        assert(!resinc_output_frames(resampler, FRAMES, &length) && (length > CONVERTED) == (index < 2));
        resinc_free(resampler);
    }
}

int main(void) {
    for (size_t frame = 0; frame < FRAMES; frame++) input[frame] = (float)sin(frame * 0.1);
    bad_setups_are_refused();
    bad_calls_are_refused();
    a_fixed_ratio_is_pulled_and_restarted();
    integers_clip_and_nans_are_counted();
    a_variable_ratio_follows_its_ramp();
    each_choice_means_what_it_says();
    assert(resinc_interface() == RESINC_INTERFACE);
    puts(resinc_version());
    return 0;
}
