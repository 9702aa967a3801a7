"""What this package adds to the untouched model, for 100 zones against 10, over two winter weeks at 15-minute steps.

Each zone is a room in a row, with a window, people, lights, appliances, a thermostat and an electric heater.
"""

from collections.abc import Iterator
from pathlib import Path

from plain_run import bare_arguments

from benchmarks.measuring import Job, Options, Row, cost, side_by_side
from chp_cosim import Scenario
from chp_cosim.engines.energyplus.coupling.prepare import open_building

SHARED = """
Version,25.2;
Timestep,4;
Building,Row,0,Suburbs,0.04,0.4,MinimalShadowing,25,1;
SimulationControl,No,No,No,No,Yes;
RunPeriod,Year,1,1,,12,31;
GlobalGeometryRules,UpperLeftCorner,Counterclockwise,Relative;
Material,Block,Rough,0.2,0.12,600,1000;
Construction,Shell,Block;
WindowMaterial:SimpleGlazingSystem,Glass,1.5,0.6;
Construction,Window,Glass;
Schedule:Constant,On,,1;
Schedule:Constant,Twenty,,20;
Schedule:Constant,Seated,,120;
ThermostatSetpoint:SingleHeating,Warm,Twenty;
"""
ROOM = """
Zone,{z},0,{x},0,0;
BuildingSurface:Detailed,{z} S,Wall,Shell,{z},,Outdoors,,SunExposed,WindExposed,,4,0,0,3,0,0,0,5,0,0,5,0,3;
BuildingSurface:Detailed,{z} E,Wall,Shell,{z},,Adiabatic,,NoSun,NoWind,,4,5,0,3,5,0,0,5,8,0,5,8,3;
BuildingSurface:Detailed,{z} N,Wall,Shell,{z},,Outdoors,,SunExposed,WindExposed,,4,5,8,3,5,8,0,0,8,0,0,8,3;
BuildingSurface:Detailed,{z} W,Wall,Shell,{z},,Adiabatic,,NoSun,NoWind,,4,0,8,3,0,8,0,0,0,0,0,0,3;
BuildingSurface:Detailed,{z} Roof,Roof,Shell,{z},,Outdoors,,SunExposed,WindExposed,,4,0,8,3,0,0,3,5,0,3,5,8,3;
BuildingSurface:Detailed,{z} Floor,Floor,Shell,{z},,Adiabatic,,NoSun,NoWind,,4,0,0,0,0,8,0,5,8,0,5,0,0;
FenestrationSurface:Detailed,{z} Window,Window,Window,{z} S,,,,1,4,1,0,2,1,0,1,4,0,1,4,0,2;
People,{z} People,{z},On,People,1,,,0.3,,Seated;
Lights,{z} Lamps,{z},On,LightingLevel,100;
ElectricEquipment,{z} Appliances,{z},On,EquipmentLevel,100;
ZoneControl:Thermostat,{z},{z},On,ThermostatSetpoint:SingleHeating,Warm;
ZoneHVAC:EquipmentConnections,{z},{z},,,{z} Air;
ZoneHVAC:EquipmentList,{z},SequentialLoad,ZoneHVAC:Baseboard:Convective:Electric,{z} Panel,1,1;
ZoneHVAC:Baseboard:Convective:Electric,{z} Panel,On,HeatingDesignCapacity,5000,,,1;
"""


def write_model(zones: int, path: Path) -> Path:
    path.write_text(SHARED + "".join(ROOM.format(z=f"Room {number}", x=5 * number) for number in range(zones)))
    return path


def measure(options: Options) -> Iterator[Row]:
    added = []
    for zones in (10, 100):
        folder, model = options.folder / str(zones), write_model(zones, options.folder / f"{zones}.idf")
        end = "01-01" if options.quick else "01-14"
        values = {"building.model": model, "building.weather": "chicago", "period.end": end}
        bare = Job(bare_arguments(open_building(Scenario().with_values(values)), folder / "bare"), folder)
        settings = [f"--set={key}={value}" for key, value in values.items()]
        run = ["-m", "chp_cosim", "run", *settings, "--no-baseline", "--out", folder / "result", "--overwrite"]
        cost(job := Job(run, options.folder / "cache"))  # caches the converted model and the as-built run
        untouched, ours = side_by_side(bare, job)
        added.append((ours.cpu_s - untouched.cpu_s, ours.peak_mb - untouched.peak_mb, untouched.cpu_s))
    time, memory, engine = zip(*reversed(added), strict=True)
    yield Row("Time that `run --no-baseline` adds, 100 zones against 10", "CPU s", *time, at_most=10)
    what = "Growth of that time, which leaves out the start-up, against the growth of the untouched model's"
    yield Row(what, "CPU s", time[0] - time[1], engine[0] - engine[1], at_most=1)
    yield Row("Peak memory that `run --no-baseline` adds, 100 zones against 10", "MB", *memory, at_most=10)
