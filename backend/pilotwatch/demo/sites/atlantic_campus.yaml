# A simulated site. Its prices, factors and costs are examples.
# The demo fills in the dates, which begin with a dollar sign, at its first start.
id: atlantic-campus
name: Atlantic campus
description: >-
  A simulated campus with its own district heating. A gas CHP engine and a tank join the boilers, and the network
  now also heats the town's pool. Prices, factors and costs are examples.
simulated: true
public: true
timezone: Europe/Dublin
holidays: IE
step: 60min
floor_area: 62000
baseline:
  from: $start
  to: $change
  method: reference
  reference: {carrier: gas, boiler_efficiency: 82}  # the old boilers, with the network's losses
future: {from: $change}

assets:
  chp:
    type: chp
    name: CHP engine
    rated_power: 800
    rated_heat: 880
    prime_mover: engine
    fuel_class: natural_gas
    built: 2023
    voltage: 0.4
    outage_rate: 3
    heat_price: 0.075
    sorption_eer: 0.7
    occupied_volume: 160
  boilers: {type: boiler, name: Gas boilers, rated_power: 3200, outage_rate: 0.5, occupied_volume: 140}
  tank: {type: thermal_storage, name: Network tank, storage: sensible, material_mass: 80000, material_density: 965,
         specific_heat: 4.19, min_temperature: 65, max_temperature: 90, volume: 86, insulated_volume: 104,
         occupied_volume: 150, rated_charge_power: 270, rated_discharge_power: 450}

series:
  grid: {name: Grid connection, role: grid_net, kind: mean, unit: kW, stamp: end}
  campus: {name: Buildings' electricity, role: household_electricity, kind: counter, unit: kWh}
  heating: {name: Space heating, role: space_heating, kind: counter, unit: MWh}
  taps: {name: Hot water, role: hot_water, kind: counter, unit: MWh}
  pool: {name: Heat sold to the pool, role: heat_export, kind: counter, unit: MWh, active_from: $change}

  chp_gas: {name: Engine gas, asset: chp, role: fuel_in, carrier: gas, kind: counter, unit: m3, active_from: $change}
  chp_el: {name: Engine electricity, asset: chp, role: electricity_out, kind: counter, unit: kWh, active_from: $change}
  chp_heat: {name: Engine heat, asset: chp, role: thermal_out, kind: counter, unit: MWh, active_from: $change}
  boiler_gas: {name: Boiler gas, asset: boilers, role: fuel_in, carrier: gas, kind: counter, unit: m3}
  boiler_heat: {name: Boiler heat, asset: boilers, role: thermal_out, kind: counter, unit: MWh}
  tank_in: {name: Tank charge, asset: tank, role: charge, kind: counter, unit: kWh, active_from: $change}
  tank_out: {name: Tank discharge, asset: tank, role: discharge, kind: counter, unit: kWh, active_from: $change}
  outdoor: {name: Outdoor temperature, role: outdoor_temperature, kind: sample, unit: degC}

carriers:
  electricity:
    price: {default: 0.2, periods: [{from: "23:00", to: "08:00", value: 0.13}]}
    export_price: 0.08
    pe_nonrenewable: 2.1
    pe_renewable: 0.4
    renewable_share: 38
    co2: 0.34
    ghg: 0.37
    nox: 0.00022
    so2: 0.00007
    pm25: 0.00001
  gas:
    price: [{from: $start, value: 0.068}, {from: $change, value: 0.064}]
    heating_value: 10.3
    higher_to_lower: 1.11
    pe_nonrenewable: 1.1
    pe_renewable: 0
    co2: 0.203
    ghg: 0.23
    nox: 0.0002
    so2: 0.000002
    pm25: 0.000002
  # What the pool's own boiler would have cost and emitted.
  district_heat: {export_price: 0.07, pe_nonrenewable: 1.25, pe_renewable: 0, co2: 0.23}

economics:
  investment:
    - {name: CHP engine, equipment: 1050000, engineering: 130000, labour: 240000, financing: 45000}
    - {name: Tank and the pipe to the pool, equipment: 260000, engineering: 30000, labour: 150000}
  lifetime: 15
  discount_rate: 6
  maintenance: {baseline: 22000, future: 98000}
  replacements: [{name: Engine overhaul, year: 8, cost: 280000}]
  thermal_share: 45
  budget: 900000

flexibility:
  ramping:
    units:
      chp_el: {max: 800, ramp_rate: 5}
      grid: {min: -250, max: 1250}

targets:
  self_sufficiency: {min: 50}
  total_efficiency: {min: 80}
  opex: {max_change_percent: -10}
  co2: {max_change_percent: -15}

parameters:
  dead_band: 10
  connected_load: 2400
  connected_load_thermal: 3600
  grid_capacity: 1250
  grid_outage_rate: 0.02
  climate_temperature: 10
  pipe_length: 450
