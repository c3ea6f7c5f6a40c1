/* An ALSA plugin that stands in for a USB card: it offers packed 24-bit samples, and 16-bit ones too if built
   with -DALSO_16, and passes them to its slave. */
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>

static snd_pcm_sframes_t pass(snd_pcm_extplug_t *card, const snd_pcm_channel_area_t *to, snd_pcm_uframes_t to_offset,
                              const snd_pcm_channel_area_t *from, snd_pcm_uframes_t from_offset,
                              snd_pcm_uframes_t frames) {
    snd_pcm_areas_copy(to, to_offset, from, from_offset, card->channels, frames, SND_PCM_FORMAT_S24_3LE);
    return frames;
}

static const snd_pcm_extplug_callback_t callbacks = {.transfer = pass};
static const unsigned formats[] = {
    SND_PCM_FORMAT_S24_3LE,
#ifdef ALSO_16
    SND_PCM_FORMAT_S16_LE,
#endif
};

SND_PCM_PLUGIN_DEFINE_FUNC(card) {
    snd_config_t *slave;
    snd_pcm_extplug_t *card = calloc(1, sizeof *card);
    *card = (snd_pcm_extplug_t){.version = SND_PCM_EXTPLUG_VERSION, .name = "card", .callback = &callbacks};
    int error = snd_config_search(conf, "slave", &slave);
    if (error < 0 || (error = snd_pcm_extplug_create(card, name, root, slave, stream, mode)) < 0)
        return error;
    snd_pcm_extplug_set_param_list(card, SND_PCM_EXTPLUG_HW_FORMAT, sizeof formats / sizeof *formats, formats);
    snd_pcm_extplug_set_slave_param(card, SND_PCM_EXTPLUG_HW_FORMAT, SND_PCM_FORMAT_S24_3LE);
    *pcmp = card->pcm;
    return 0;
}
SND_PCM_PLUGIN_SYMBOL(card);
