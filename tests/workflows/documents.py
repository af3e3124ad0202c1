"""Writing and reading workflows, with no code of the package."""

from xml.etree import ElementTree

VELOCITY_MODEL = """VELMODEL_NAME = LABasin500
velmodel_version = 22.4.0
velmodel_format = 2.0
velmodel_active_region = True
velmodel_code_gp = rock.fk1d
velmodel_code_sdsu = rock.fk1d
codebase_gp_gf_dt = 0.1
codebase_gp_lf_vref = 500
codebase_gp_hf_vref = 500
codebase_sdsu_lf_vref = 865
codebase_sdsu_hf_vref = 600
"""


def stage(name, *arguments, files=(), **keywords):
    return (
        f"<BBP_Module><name>{name}</name><staged_files>"
        + "".join(f"<file>{file}</file>" for file in files)
        + "</staged_files><arguments>"
        + "".join(f'<argument type="{type(a).__name__}">{a}</argument>' for a in arguments)
        + "</arguments><keyword_arguments>"
        + "".join(
            f'<keyword_argument keyword="{k}" type="{type(v).__name__}">{v}</keyword_argument>'
            for k, v in keywords.items()
        )
        + "</keyword_arguments></BBP_Module>"
    )


def workflow(path, *stages, stations="a.stl"):
    run = f'<Scenario_Run input_station_file="{stations}" version="22.4.0"/>'
    path.write_text(
        f"<BBP_Run_Specification>{run}<BBP_Modules>{''.join(stages)}</BBP_Modules></BBP_Run_Specification>"
    )
    return path


def stages(path):
    return [
        {
            "name": module.findtext("name"),
            "files": [file.text for file in module.iter("file")],
            "arguments": [(a.get("type"), a.text) for a in module.iter("argument")],
            "keywords": {
                k.get("keyword"): (k.get("type"), k.text) for k in module.iter("keyword_argument")
            },
        }
        for module in ElementTree.parse(path).iter("BBP_Module")
    ]
