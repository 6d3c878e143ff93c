# A simulated site. Its prices, factors and costs are examples.
# The demo fills in the dates, which begin with a dollar sign, at its first start.
id: mediterranean-complex
name: Mediterranean complex
description: >-
  A simulated residence and sports centre on biomass district heat, which also drives most of its cooling.
  It adds solar collectors and a sorption store. Prices, factors and costs are examples.
simulated: true
public: true
timezone: Europe/Madrid
step: 60min
floor_area: 6500
baseline: {from: $start, to: $change, method: simulated}
future: {from: $change}

assets:
  collectors: {type: solar_thermal, name: Vacuum-tube collectors, area: 480, rated_power: 300}
  store:
    type: thermal_storage
    name: Sorption store
    storage: sorption
    material_mass: 5600
    material_density: 1100
    reaction_enthalpy: 63
    hydration_change: 1.5
    molar_mass: 0.165
    conversion: 82
    mixing_ratio: 85
    max_material_volume: 5.8
    volume: 9.5
    insulated_volume: 11.5
    occupied_volume: 19
    rated_charge_power: 110
    rated_discharge_power: 77
  sorption: {type: sorption_chiller, name: Sorption chiller, rated_power: 55, area: 480, occupied_volume: 16}
  desiccant: {type: desiccant, name: Desiccant air handler, rated_power: 35, heat_primary_factor: 0.4}
  chiller: {type: heat_pump, name: Electric chiller, rated_power: 90, outage_rate: 1,
            refrigerant_charge: 16, refrigerant_gwp: 675, leak_rate: 3, refrigerant_recovery: 75}
  rooms: {type: zone, name: Common rooms, metabolic_rate: 1.2, occupied: [{from: "07:00", to: "23:00"}],
          clothing: {default: 0.9, periods: [{months: [5, 10], value: 0.7}, {months: [6, 7, 8, 9], value: 0.5}]}}

series:
  import: {name: Grid import, role: grid_import, kind: interval, unit: kWh, stamp: end}
  district_heat: {name: District heat, role: district_heat, kind: counter, unit: MWh}
  heating: {name: Space heating, role: space_heating, kind: counter, unit: kWh}
  taps: {name: Hot water, role: hot_water, kind: counter, unit: kWh}
  cooling: {name: Space cooling, role: space_cooling, kind: counter, unit: kWh}

  solar: {name: Solar heat, asset: collectors, role: thermal_out, kind: counter, unit: kWh, active_from: $change}
  solar_pump: {name: Solar pump, asset: collectors, role: auxiliary, kind: counter, unit: kWh, active_from: $change}
  store_in: {name: Store charge, asset: store, role: charge, kind: counter, unit: kWh, active_from: $change}
  store_out: {name: Store discharge, asset: store, role: discharge, kind: counter, unit: kWh, active_from: $change}
  store_aux: {name: Store pumps, asset: store, role: auxiliary, kind: counter, unit: kWh, active_from: $change}
  store_t_in: {name: Desorption, asset: store, role: charge_temperature, kind: mean, unit: degC, stamp: end, active_from: $change}
  store_t_out: {name: Adsorption, asset: store, role: discharge_temperature, kind: mean, unit: degC, stamp: end, active_from: $change}

  sorption_in: {name: Driving heat, asset: sorption, role: thermal_in, use: cooling, kind: counter, unit: kWh}
  sorption_solar: {name: Solar driving heat, asset: sorption, role: solar_in, kind: counter, unit: kWh, active_from: $change}
  sorption_cold: {name: Sorption cold, asset: sorption, role: thermal_out, use: cooling, kind: counter, unit: kWh}
  sorption_aux: {name: Cooling tower and pumps, asset: sorption, role: auxiliary, use: cooling, kind: counter, unit: kWh}
  desiccant_in: {name: Regeneration heat, asset: desiccant, role: thermal_in, use: cooling, kind: counter, unit: kWh}
  desiccant_cold: {name: Fresh-air cooling, asset: desiccant, role: thermal_out, use: cooling, kind: counter, unit: kWh}
  desiccant_coil: {name: Cooling coil, asset: desiccant, role: coil_cooling, kind: counter, unit: kWh}
  desiccant_aux: {name: Fans and wheels, asset: desiccant, role: auxiliary, use: cooling, kind: counter, unit: kWh}
  coil_el: {name: Compressor of the coil, asset: desiccant, role: electricity_in, use: cooling, kind: counter, unit: kWh}
  chiller_el: {name: Chiller electricity, asset: chiller, role: electricity_in, use: cooling, kind: counter, unit: kWh}
  chiller_cold: {name: Chiller cold, asset: chiller, role: thermal_out, use: cooling, kind: counter, unit: kWh}

  # The baseline: a twin of the site, in the same weather, without collectors and store.
  twin_import: {name: Twin's grid import, scenario: baseline, role: grid_import, kind: mean, unit: kW, active_from: $change}
  twin_heat: {name: Twin's district heat, scenario: baseline, role: district_heat, kind: mean, unit: kW, active_from: $change}
  twin_solar: {name: Twin's solar heat, scenario: baseline, asset: collectors, role: thermal_out, formula: 0 * twin_heat, active_from: $change}
  twin_solar_pump: {name: Twin's solar pump, scenario: baseline, asset: collectors, role: auxiliary, formula: 0 * twin_heat, active_from: $change}
  twin_sorption_solar: {name: Twin's solar driving heat, scenario: baseline, asset: sorption, role: solar_in, formula: 0 * twin_heat, active_from: $change}
  twin_store_in: {name: Twin's store charge, scenario: baseline, asset: store, role: charge, formula: 0 * twin_heat, active_from: $change}
  twin_store_out: {name: Twin's store discharge, scenario: baseline, asset: store, role: discharge, formula: 0 * twin_heat, active_from: $change}
  twin_store_aux: {name: Twin's store pumps, scenario: baseline, asset: store, role: auxiliary, formula: 0 * twin_heat, active_from: $change}

  room_air: {name: Room air, asset: rooms, role: indoor_temperature, kind: mean, unit: degC, stamp: end}
  room_radiant: {name: Room surfaces, asset: rooms, role: radiant_temperature, kind: mean, unit: degC, stamp: end}
  room_humidity: {name: Room humidity, asset: rooms, role: indoor_humidity, kind: mean, unit: "%", stamp: end}
  outdoor: {name: Outdoor temperature, role: outdoor_temperature, kind: sample, unit: degC}
  humidity: {name: Outdoor humidity, role: outdoor_humidity, kind: sample, unit: "%"}
  sun: {name: Irradiance, role: irradiance, kind: mean, unit: W/m2}

carriers:
  electricity:
    price:
      default: 0.13
      periods:
        - {from: "08:00", to: "24:00", days: [mon, tue, wed, thu, fri], value: 0.17}
        - {from: "18:00", to: "22:00", days: [mon, tue, wed, thu, fri], value: 0.24}
    pe_nonrenewable: 1.5
    pe_renewable: 0.6
    renewable_share: 55
    co2: 0.17
    ghg: 0.19
    nox: 0.00025
    so2: 0.00008
    pm25: 0.00001
  # Wood chips, with gas boilers for the peaks.
  district_heat: {price: 0.095, pe_nonrenewable: 0.4, pe_renewable: 1.0, renewable_share: 75,
                  co2: 0.07, ghg: 0.085, nox: 0.0004, so2: 0.00004, pm25: 0.00005}

economics:
  investment:
    - {name: Collectors, equipment: 190000, engineering: 18000, labour: 52000}
    - {name: Sorption store, equipment: 78000, engineering: 14000, labour: 9000}
  lifetime: 25
  discount_rate: 3
  price_escalation: 1
  maintenance: {baseline: 6000, future: 8800}
  disposal: 8000
  thermal_share: 100
  budget: 510000

targets:
  solar_fraction: {min: 35}
  district_heat: {max_change_percent: -30}
  time_in_comfort: {min: 85}
  storage_efficiency: {min: 75}

parameters:
  connected_load: 160
  connected_load_thermal: 380
  grid_capacity: 140
  grid_outage_rate: 0.02
  district_heat_capacity: 320
  district_heat_outage_rate: 0.3
  cable_length: 260
  pipe_length: 640
