# A simulated site. Its prices, factors and costs are examples.
# The demo fills in the dates, which begin with a dollar sign, at its first start.
id: alpine-office
name: Alpine office
description: >-
  A simulated office. A reversible air-source heat pump, a latent store and PV replace a gas boiler and a chiller.
  The store follows an hourly price. Prices, factors and costs are examples.
simulated: true
public: true
timezone: Europe/Vienna
holidays: AT
step: 15min
floor_area: 2400
baseline: {from: $start, to: $change, method: weather_adjusted}
future: {from: $change}

assets:
  boiler: {type: boiler, name: Old gas boiler, rated_power: 110, outage_rate: 1}
  chiller: {type: heat_pump, name: Old chiller, rated_power: 45, outage_rate: 2,
            refrigerant_charge: 14, refrigerant_gwp: 2088, leak_rate: 5, refrigerant_recovery: 70}
  hp: {type: heat_pump, name: Heat pump, rated_power: 90, outage_rate: 1, occupied_volume: 14,
       refrigerant_charge: 9, refrigerant_gwp: 3, leak_rate: 2, refrigerant_recovery: 80}
  store:
    type: thermal_storage
    name: Latent store
    storage: latent
    material_mass: 2500
    material_density: 780
    specific_heat: 2.0
    specific_heat_liquid: 2.2
    latent_heat: 205
    melting_from: 41
    melting_to: 43
    min_temperature: 35
    max_temperature: 46
    component_heat_capacity: 750
    max_material_volume: 3.5
    volume: 4.1
    insulated_volume: 5.2
    occupied_volume: 8
    rated_charge_power: 40
    rated_discharge_power: 40
  roof: {type: pv, name: Roof PV, rated_power: 30, area: 140, module_efficiency: 21.4, design_performance_ratio: 84,
         outage_rate: 0.5}
  control: {type: controller, name: Predictive control, predicts: office,
            weight_pv: 0.01, weight_import: 1, weight_export: 0.005}

series:
  import: {name: Grid import, role: grid_import, kind: counter, unit: kWh}
  export: {name: Grid export, role: grid_export, kind: counter, unit: kWh, active_from: $change}
  pv: {name: PV, asset: roof, role: electricity_out, kind: counter, unit: kWh, active_from: $change}
  office: {name: Lights and appliances, role: household_electricity, kind: counter, unit: kWh}
  heating: {name: Space heating, role: space_heating, kind: counter, unit: kWh}
  cooling: {name: Space cooling, role: space_cooling, kind: counter, unit: kWh, interval: 1h}
  taps: {name: Hot water, role: hot_water, kind: counter, unit: kWh, interval: 1h}

  gas: {name: Gas for heating, asset: boiler, role: fuel_in, use: heating, carrier: gas, kind: counter, unit: m3, interval: 1h, active_until: $change}
  gas_taps: {name: Gas for hot water, asset: boiler, role: fuel_in, use: dhw, carrier: gas, kind: counter, unit: m3, interval: 1h, active_until: $change}
  boiler_taps: {name: Boiler hot water, asset: boiler, role: thermal_out, use: dhw, kind: counter, unit: kWh, interval: 1h, active_until: $change}
  boiler_heat: {name: Boiler heat, asset: boiler, role: thermal_out, use: heating, kind: counter, unit: kWh, interval: 1h, active_until: $change}
  chiller_el: {name: Chiller electricity, asset: chiller, role: electricity_in, use: cooling, kind: counter, unit: kWh, interval: 1h, active_until: $change}
  chiller_cold: {name: Chiller cold, asset: chiller, role: thermal_out, use: cooling, kind: counter, unit: kWh, interval: 1h, active_until: $change}

  hp_el_heating: {name: Compressor when heating, asset: hp, role: electricity_in, use: heating, kind: counter, unit: kWh, active_from: $change}
  hp_el_cooling: {name: Compressor when cooling, asset: hp, role: electricity_in, use: cooling, kind: counter, unit: kWh, active_from: $change}
  hp_heating: {name: Heat pump heat, asset: hp, role: thermal_out, use: heating, kind: counter, unit: kWh, active_from: $change}
  hp_cooling: {name: Heat pump cold, asset: hp, role: thermal_out, use: cooling, kind: counter, unit: kWh, interval: 1h, active_from: $change}
  hp_el_taps: {name: Compressor for hot water, asset: hp, role: electricity_in, use: dhw, kind: counter, unit: kWh, active_from: $change}
  hp_taps: {name: Heat pump hot water, asset: hp, role: thermal_out, use: dhw, kind: counter, unit: kWh, interval: 1h, active_from: $change}
  hp_aux: {name: Heat pump auxiliaries, asset: hp, role: auxiliary, kind: counter, unit: kWh, interval: 1h, active_from: $change}
  hp_flow: {name: Heat pump flow, asset: hp, role: supply_temperature, kind: mean, unit: degC, stamp: end, active_from: $change}
  hp_return: {name: Heat pump return, asset: hp, role: return_temperature, kind: mean, unit: degC, stamp: end, active_from: $change}

  store_soc: {name: Store content, asset: store, role: state_of_charge, kind: sample, unit: "%", active_from: $change}
  store_in: {name: Store charge, asset: store, role: charge, use: heating, kind: counter, unit: kWh, active_from: $change}
  store_out: {name: Store discharge, asset: store, role: discharge, use: heating, kind: counter, unit: kWh, active_from: $change}
  store_aux: {name: Store pump, asset: store, role: auxiliary, use: heating, kind: counter, unit: kWh, interval: 1h, active_from: $change}
  store_order: {name: Order to the store, asset: store, role: order, kind: state, active_from: $change}
  store_t_in: {name: Store inlet, asset: store, role: charge_temperature, kind: mean, unit: degC, interval: 1h, stamp: end, active_from: $change}
  store_t_out: {name: Store outlet, asset: store, role: discharge_temperature, kind: mean, unit: degC, interval: 1h, stamp: end, active_from: $change}

  flexible: {name: Flexible load, role: flexible_load, formula: hp_el_heating, active_from: $change}
  reference: {name: Load without the store, role: reference_load, kind: mean, unit: kW, active_from: $change}
  requested: {name: Load agreed a day ahead, role: requested_load, kind: mean, unit: kW, active_from: $change}
  reward: {name: Demand-response reward, role: dr_revenue, kind: counter, unit: EUR, interval: 1h, active_from: $change}
  office_forecast: {name: Forecast of lights and appliances, asset: control, role: prediction, kind: mean, unit: kW, interval: 1h, active_from: $change}
  solver_time: {name: Solver time, asset: control, role: computation_time, kind: mean, unit: s, interval: 1h, stamp: end, active_from: $change}

  price: {name: Electricity price, role: import_price, kind: mean, unit: EUR/kWh, interval: 1h}
  outdoor: {name: Outdoor temperature, role: outdoor_temperature, kind: sample, unit: degC}
  sun: {name: Irradiance, role: irradiance, kind: mean, unit: W/m2, interval: 1h}

carriers:
  electricity: {export_price: 0.07, pe_nonrenewable: 0.8, pe_renewable: 0.95, renewable_share: 75,
                co2: 0.16, ghg: 0.18, nox: 0.00015, so2: 0.00004, pm25: 0.000006}
  gas: {price: 0.105, heating_value: 10.2, higher_to_lower: 1.11, pe_nonrenewable: 1.1, pe_renewable: 0,
        co2: 0.2, ghg: 0.24, nox: 0.00012, so2: 0.000002, pm25: 0.000001}

economics:
  investment:
    - {name: Heat pump, equipment: 62000, engineering: 7000, labour: 14000}
    - {name: Latent store and control, equipment: 21000, engineering: 4000, labour: 3000}
    - {name: PV, equipment: 24000, labour: 8000}
  lifetime: 20
  discount_rate: 4
  maintenance: {baseline: 2400, future: 1900}
  replacements: [{name: Inverter, year: 12, cost: 3500}]
  thermal_share: 78
  budget: 420000

events:
  - {from: "${event1}T08:00", to: "${event1}T11:00", name: Morning peak 1}
  - {from: "${event2}T08:00", to: "${event2}T11:00", name: Morning peak 2}
  - {from: "${event3}T08:00", to: "${event3}T11:00", name: Morning peak 3}
  - {from: "${event4}T08:00", to: "${event4}T11:00", name: Morning peak 4}
  - {from: "${event5}T08:00", to: "${event5}T11:00", name: Morning peak 5}
  - {from: "${event6}T08:00", to: "${event6}T11:00", name: Morning peak 6}

logbook:
  - {from: $change, text: "Heat pump, store and PV in service"}

kpis:
  hp_intensity:
    name: Heat pump electricity per m²
    formula: total(hp.electricity_in) / floor_area
    unit: kWh/m²

targets:
  co2: {max_change_percent: -50}
  spf: {min: 3.0}
  self_consumption: {min: 60}
  peak_import: {max: 45}

parameters:
  connected_load: 90
  connected_load_thermal: 110
  grid_capacity: 80
  grid_outage_rate: 0.01
  cable_length: 380
  pipe_length: 120
  declared: {Partial charging possible: true, Recyclable share of the store in %: 85}
