-- Run as `ardour7-lua ardour.lua save|reopen FOLDER`. Prints what the plugin on the track reports.

local action, folder = arg[1], arg[2]
local settings = { Speed = 0.5625, Wow = 0.25, Mix = 0.75 }

AudioEngine:set_backend("None (Dummy)", "", "")

local function each_setting(insert, visit)
  local plugin = insert:plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    local name = plugin:parameter_label(index)
    if settings[name] then visit(name, index) end
  end
end

if action == "save" then
  create_session(folder, "song", 48000)
  local tracks = Session:new_audio_track(2, 2, nil, 1, "Track", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true)
  local processor = ARDOUR.LuaAPI.new_plugin(Session, "Resinc", ARDOUR.PluginType.VST3, "")
  assert(not processor:isnil(), "Ardour does not know Resinc")
  tracks:front():add_processor_by_index(processor, 0, nil, true)
  each_setting(processor:to_insert(), function(name, index)
    ARDOUR.LuaAPI.set_processor_param(processor, index, settings[name])
  end)
else
  load_session(folder, "song")
end

sleep(1)
local processor = Session:route_by_name("Track"):nth_plugin(0)
print("plugin: " .. processor:name())
print("latency: " .. processor:signal_latency())
each_setting(processor:to_insert(), function(name, index)
  print(name .. ": " .. ARDOUR.LuaAPI.get_processor_param(processor, index, false))
end)
Session:save_state("", false, false, false, false, false)
close_session()
