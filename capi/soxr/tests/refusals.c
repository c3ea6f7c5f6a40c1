/* Where the stand-in differs from libsoxr: what it refuses, and a delay that is true at a variable rate. */
#include <assert.h>
#include <math.h>
#include <soxr.h>
#include <string.h>

static float input[4000], output[9000];

static int says(soxr_error_t error, const char *words) { return error && strstr(error, words); }

static soxr_error_t refusal(double from_hz, double to_hz, unsigned channels, const soxr_io_spec_t *io, const soxr_quality_spec_t *quality) {
    soxr_error_t error = NULL;
    assert(!soxr_create(from_hz, to_hz, channels, &error, io, quality, NULL));
    return error;
}

#define QUALITY_SAYS(recipe, flags, field, value, words)                 \
    do {                                                                 \
        soxr_quality_spec_t quality = soxr_quality_spec(recipe, flags);  \
        quality.field = value;                                           \
        assert(says(refusal(44100, 48000, 0, NULL, &quality), words));   \
    } while (0)

static void specs_are_refused_at_once(void) {
    QUALITY_SAYS(SOXR_HQ, 0, phase_response, 100, "phase");
    QUALITY_SAYS(SOXR_HQ, 0, phase_response, 45, "phase");
    QUALITY_SAYS(SOXR_HQ, 0, stopband_begin, 0.95, "stopband");
    QUALITY_SAYS(SOXR_HQ, 0, precision, 34, "33 bits");
    QUALITY_SAYS(SOXR_HQ, 0, precision, NAN, "33 bits");
    QUALITY_SAYS(SOXR_HQ, 0, passband_end, 0.999, "99.8 %");
    QUALITY_SAYS(SOXR_HQ, SOXR_VR, passband_end, 0.997, "99.5 %");
    QUALITY_SAYS(SOXR_HQ | SOXR_MINIMUM_PHASE, 0, passband_end, 0.997, "99.5 %");
    assert(says(refusal(1, 4097, 1, NULL, NULL), "4096") && says(refusal(-1, -1, 1, NULL, NULL), "positive"));
    assert(says(refusal(NAN, 1, 1, NULL, NULL), "positive") && says(refusal(1, 2, 257, NULL, NULL), "256"));
    assert(says(refusal(44100, 0, 1, NULL, NULL), "positive") && says(refusal(0, 44100, 1, NULL, NULL), "positive"));
    soxr_io_spec_t io = soxr_io_spec(SOXR_FLOAT32_I, 8);
    assert(says(refusal(1, 2, 1, &io, NULL), "datatype"));
    io = soxr_io_spec(SOXR_FLOAT32_I, SOXR_FLOAT32_I), io.scale = INFINITY;
    assert(says(refusal(1, 2, 1, &io, NULL), "scale"));
}

static void bad_calls_stop_the_stream_until_it_is_cleared(void) {
    soxr_t resampler = soxr_create(1, 2, 0, NULL, NULL, NULL, NULL);
    size_t read = 9, written = 9;
    assert(!strcmp(soxr_engine(resampler), "resinc-high"));
    assert(says(soxr_process(resampler, input, 1, &read, output, 1, &written), "not been set") && !read && !written);
    assert(!soxr_set_num_channels(resampler, 1) && soxr_error(resampler) && !soxr_clear(resampler));
    assert(says(soxr_process(resampler, input, 1, NULL, NULL, 1, NULL), "null") && !soxr_clear(resampler));
    assert(says(soxr_process(resampler, (char *)input + 1, 1, NULL, output, 1, NULL), "aligned") && !soxr_clear(resampler));
    assert(!soxr_process(resampler, NULL, 0, NULL, NULL, 0, NULL));
    assert(says(soxr_process(resampler, input, 1, NULL, output, 1, NULL), "after the end"));
    soxr_delete(resampler);

    assert(soxr_process(NULL, input, 1, NULL, output, 1, NULL) && soxr_clear(NULL) && soxr_error(NULL));
    assert(soxr_set_io_ratio(NULL, 1, 0) && soxr_set_num_channels(NULL, 1) && soxr_set_input_fn(NULL, NULL, NULL, 0));
    assert(!soxr_output(NULL, output, 1) && !soxr_delay(NULL) && !soxr_num_clips(NULL) && soxr_set_error(NULL, NULL));
    soxr_delete(NULL);
}

static void the_delay_of_a_variable_rate_is_what_a_flush_gives(void) {
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, SOXR_VR);
    soxr_t resampler = soxr_create(4, 1, 1, NULL, NULL, &quality, NULL);
    size_t written;
    assert(says(soxr_set_io_ratio(resampler, 4.0041, 0), "0.1 %") && says(soxr_set_io_ratio(resampler, 0, 0), "positive"));
    for (size_t slew = 0; slew < 9000; slew += 2900) {
        assert(!soxr_clear(resampler) && !soxr_process(resampler, input, 4000, NULL, output, 300, &written));
        assert(fabs(soxr_delay(resampler) - 700) < 1e-6 && !soxr_set_io_ratio(resampler, 0.5, slew));
        double delay = soxr_delay(resampler);
        assert(!soxr_process(resampler, NULL, 0, NULL, output, 9000, &written));
        assert(delay > 710 && fabs(delay - written) <= 0.51 && soxr_delay(resampler) == 0);
    }
    soxr_delete(resampler);
}

/* The engine's speeds end at 16, and its ratios at 4096. */
static void a_variable_rate_runs_at_the_limits(void) {
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, SOXR_VR);
    for (double ratio = 16; ratio <= 4096; ratio *= 256) {
        soxr_t resampler = soxr_create(ratio, 1, 1, NULL, NULL, &quality, NULL);
        assert(!soxr_process(resampler, input, 4000, NULL, output, 0, NULL));
        assert(fabs(soxr_delay(resampler) - 4000 / ratio) < 1e-6);
        assert(!soxr_set_io_ratio(resampler, ratio * 1.001, 0) == (ratio < 4096));
        soxr_delete(resampler);
    }
}

int main(void) {
    specs_are_refused_at_once();
    bad_calls_stop_the_stream_until_it_is_cleared();
    the_delay_of_a_variable_rate_is_what_a_flush_gives();
    a_variable_rate_runs_at_the_limits();
    return 0;
}
