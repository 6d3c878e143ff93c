# A simulated site. Its prices, factors and costs are examples.
# The demo fills in the dates, which begin with a dollar sign, at its first start.
id: nordic-housing
name: Nordic housing
description: >-
  Sixty simulated flats. Two ground-source heat pumps, PV and a battery replace district heating.
  The tanks and the battery follow an hourly price. Prices, factors and costs are examples.
simulated: true
public: true
timezone: Europe/Stockholm
step: 60min
currency: SEK
floor_area: 4800
baseline: {from: $start, to: $change, method: same_dates}
future: {from: $change}

assets:
  hp1: {type: heat_pump, name: Heat pump for heating, rated_power: 125, outage_rate: 1, occupied_volume: 7,
        refrigerant_charge: 18, refrigerant_gwp: 466, leak_rate: 2, refrigerant_recovery: 80}
  hp2: {type: heat_pump, name: Heat pump for hot water, rated_power: 60, outage_rate: 1, occupied_volume: 4,
        refrigerant_charge: 8, refrigerant_gwp: 631, leak_rate: 2, refrigerant_recovery: 80}
  buffer: {type: thermal_storage, name: Buffer tanks, storage: sensible, material_mass: 18000, material_density: 988,
           specific_heat: 4.18, min_temperature: 40, max_temperature: 50, volume: 18.6, insulated_volume: 23,
           occupied_volume: 36, rated_charge_power: 60, rated_discharge_power: 60}
  tank: {type: thermal_storage, name: Hot-water tanks, storage: sensible, material_mass: 3500, material_density: 984,
         specific_heat: 4.18, min_temperature: 10, max_temperature: 58, volume: 3.7, insulated_volume: 5,
         occupied_volume: 9, cycle_loss: 16, rated_charge_power: 45, rated_discharge_power: 70}
  plant: {type: subsystem, name: Heating plant, members: [hp1, hp2, buffer, tank]}
  roof: {type: pv, name: Roof PV, rated_power: 90, area: 425, module_efficiency: 21.2, design_performance_ratio: 86,
         outage_rate: 0.5}
  inverter: {type: converter, name: Hybrid inverter, rated_power: 80, reference_efficiency: 94}
  battery: {type: battery, name: Battery, capacity: 80, usable_capacity: 70, depth_of_discharge: 90, recharge_energy: 80,
            rated_charge_power: 25, rated_discharge_power: 25, occupied_volume: 2.2}
  control: {type: controller, name: Energy manager, predicts: homes, weight_pv: 0.01, weight_import: 1, weight_export: 0.4}

series:
  import: {name: Grid import, role: grid_import, kind: counter, unit: kWh}
  export: {name: Grid export, role: grid_export, kind: counter, unit: kWh, active_from: $change}
  homes: {name: Flats and common areas, role: household_electricity, kind: counter, unit: kWh}
  heating: {name: Space heating, role: space_heating, kind: counter, unit: kWh}
  taps: {name: Hot water, role: hot_water, kind: counter, unit: kWh}
  water: {name: Water, role: water, kind: counter, unit: m3}
  district_heat: {name: District heat, role: district_heat, kind: counter, unit: MWh, active_until: $change}

  hp1_el: {name: Compressor for heating, asset: hp1, role: electricity_in, use: heating, kind: counter, unit: kWh, active_from: $change}
  hp1_heat: {name: Heat for heating, asset: hp1, role: thermal_out, use: heating, kind: counter, unit: kWh, active_from: $change}
  hp1_aux: {name: Brine pump for heating, asset: hp1, role: auxiliary, use: heating, kind: counter, unit: kWh, active_from: $change}
  hp1_backup: {name: Backup heater, asset: hp1, role: backup, use: heating, kind: counter, unit: kWh, max: 90, active_from: $change}
  brine: {name: Brine from the boreholes, asset: hp1, role: source_temperature, kind: mean, unit: degC, stamp: end, active_from: $change}
  buffer_in: {name: Buffer charge, asset: buffer, role: charge, use: heating, kind: counter, unit: kWh, active_from: $change}
  buffer_out: {name: Buffer discharge, asset: buffer, role: discharge, use: heating, kind: counter, unit: kWh, active_from: $change}

  hp2_el: {name: Compressor for hot water, asset: hp2, role: electricity_in, use: dhw, kind: counter, unit: kWh, active_from: $change}
  hp2_aux: {name: Brine pump for hot water, asset: hp2, role: auxiliary, use: dhw, kind: counter, unit: kWh, active_from: $change}
  hp2_to_tank: {name: Heat to the tanks, asset: hp2, role: to_storage, use: dhw, formula: tank_in, active_from: $change}
  hp2_heat: {name: Heat for hot water, asset: hp2, role: thermal_out, use: dhw, formula: tank_out, active_from: $change}
  tank_in: {name: Tank charge, asset: tank, role: charge, use: dhw, kind: counter, unit: kWh, active_from: $change}
  tank_out: {name: Tank discharge, asset: tank, role: discharge, use: dhw, kind: counter, unit: kWh, active_from: $change}

  pv: {name: PV, asset: roof, role: electricity_out, kind: counter, unit: kWh, active_from: $change}
  pv_dc: {name: Inverter input, asset: inverter, role: electricity_in, kind: mean, unit: kW, stamp: end, active_from: $change}
  pv_ac: {name: Inverter output, asset: inverter, role: electricity_out, formula: pv, active_from: $change}
  battery_in: {name: Battery charge, asset: battery, role: charge, kind: counter, unit: kWh, active_from: $change}
  battery_out: {name: Battery discharge, asset: battery, role: discharge, kind: counter, unit: kWh, active_from: $change}

  homes_forecast: {name: Forecast of the flats' use, asset: control, role: prediction, kind: mean, unit: kW, active_from: $change}
  solver_time: {name: Solver time, asset: control, role: computation_time, kind: mean, unit: s, stamp: end, active_from: $change}
  price: {name: Electricity price, role: import_price, kind: mean, unit: SEK/kWh}
  feed_in: {name: Feed-in price, role: export_price, kind: mean, unit: SEK/kWh}
  carbon: {name: Carbon intensity, role: carbon_intensity, kind: mean, unit: kg/kWh}
  outdoor: {name: Outdoor temperature, role: outdoor_temperature, kind: sample, unit: degC}
  sun: {name: Irradiance, role: irradiance, kind: mean, unit: W/m2}

carriers:
  electricity: {pe_nonrenewable: 1.0, pe_renewable: 0.75, renewable_share: 68,
                ghg: 0.05, nox: 0.00006, so2: 0.00002, pm25: 0.000004}
  district_heat:
    price: {default: 0.75, periods: [{months: [11, 12, 1, 2, 3], value: 1.25}]}
    pe_nonrenewable: 0.35
    pe_renewable: 0.75
    renewable_share: 70
    co2: 0.055
    ghg: 0.062
    nox: 0.00016
    so2: 0.00003
    pm25: 0.000008

economics:
  investment:
    - {name: Boreholes, equipment: 1500000, engineering: 150000}
    - {name: Heat pumps and tanks, equipment: 1250000, engineering: 180000, labour: 420000}
    - {name: PV and battery, equipment: 1150000, labour: 260000, financing: 60000}
  lifetime: 25
  discount_rate: 4
  maintenance: {baseline: 18000, future: 42000}
  replacements: [{name: Battery and inverter, year: 15, cost: 380000}]
  residual_value: 700000
  thermal_share: 70

# No events are declared, so the price's spikes are detected. There is no reference load, so it is estimated.
flexibility: {min_signal_step: 1.2}

targets:
  spf: {min: 3.2}
  opex: {max_change_percent: -30}
  self_consumption: {min: 70}
  self_sufficiency: {min: 30}

parameters:
  dead_band: 0.5
  connected_load: 220
  connected_load_thermal: 260
  grid_capacity: 170
  grid_outage_rate: 0.01
  district_heat_capacity: 260
  district_heat_outage_rate: 0.05
  cable_length: 900
  pipe_length: 5200
