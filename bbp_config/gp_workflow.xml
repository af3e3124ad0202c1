<?xml version="1.0" encoding="utf-8"?>
<!-- A GP scenario with the site stage. Put source.src and stations.stl in $BBP_DATA_DIR/run. -->
<BBP_Run_Specification>
	<Scenario_Run input_station_file="$BBP_DATA_DIR/run/stations.stl" version="22.4.0"/>
	<BBP_Modules>
		<BBP_Module>
			<name>Genslip</name>
			<staged_files>
				<file>$BBP_INSTALL_GF/LABasin500/gp/nr02-vs500.fk1d</file>
				<file>$BBP_DATA_DIR/run/source.src</file>
			</staged_files>
			<arguments>
				<argument type="str">nr02-vs500.fk1d</argument>
				<argument type="str">source.src</argument>
				<argument type="str">source.srf</argument>
				<argument type="str">LABasin500</argument>
			</arguments>
		</BBP_Module>
		<BBP_Module>
			<name>Jbsim</name>
			<staged_files>
				<file>$BBP_INSTALL_GF/LABasin500/gp/nr02-vs500.fk1d</file>
				<file>$BBP_DATA_DIR/run/source.src</file>
				<file>$BBP_DATA_DIR/run/stations.stl</file>
			</staged_files>
			<arguments>
				<argument type="str">nr02-vs500.fk1d</argument>
				<argument type="str">source.src</argument>
				<argument type="str">source.srf</argument>
				<argument type="str">stations.stl</argument>
				<argument type="str">LABasin500</argument>
			</arguments>
		</BBP_Module>
		<BBP_Module>
			<name>Hfsims</name>
			<staged_files>
				<file>$BBP_INSTALL_GF/LABasin500/gp/nr02-vs500.fk1d</file>
				<file>$BBP_DATA_DIR/run/source.src</file>
				<file>$BBP_DATA_DIR/run/stations.stl</file>
			</staged_files>
			<arguments>
				<argument type="str">nr02-vs500.fk1d</argument>
				<argument type="str">source.src</argument>
				<argument type="str">source.srf</argument>
				<argument type="str">stations.stl</argument>
				<argument type="str">LABasin500</argument>
			</arguments>
		</BBP_Module>
		<BBP_Module>
			<name>Match</name>
			<staged_files>
				<file>$BBP_DATA_DIR/run/stations.stl</file>
			</staged_files>
			<arguments>
				<argument type="str">stations.stl</argument>
				<argument type="str">LABasin500</argument>
			</arguments>
			<keyword_arguments>
				<keyword_argument keyword="acc" type="bool">False</keyword_argument>
			</keyword_arguments>
		</BBP_Module>
		<BBP_Module>
			<name>FasSiteamp</name>
			<staged_files>
				<file>$BBP_DATA_DIR/run/stations.stl</file>
				<file>$BBP_DATA_DIR/run/source.src</file>
			</staged_files>
			<arguments>
				<argument type="str">stations.stl</argument>
				<argument type="str">GP</argument>
				<argument type="str">LABasin500</argument>
			</arguments>
			<keyword_arguments>
				<keyword_argument keyword="source" type="str">source.src</keyword_argument>
			</keyword_arguments>
		</BBP_Module>
		<BBP_Module>
			<name>PlotSeis</name>
			<staged_files>
				<file>$BBP_DATA_DIR/run/stations.stl</file>
				<file>$BBP_DATA_DIR/run/source.src</file>
			</staged_files>
			<arguments>
				<argument type="str">stations.stl</argument>
				<argument type="str">source.src</argument>
				<argument type="bool">True</argument>
				<argument type="bool">True</argument>
			</arguments>
		</BBP_Module>
		<BBP_Module>
			<name>RotD100</name>
			<staged_files>
				<file>$BBP_DATA_DIR/run/stations.stl</file>
			</staged_files>
			<arguments>
				<argument type="str">stations.stl</argument>
			</arguments>
		</BBP_Module>
		<BBP_Module>
			<name>FAS</name>
			<staged_files>
				<file>$BBP_DATA_DIR/run/stations.stl</file>
			</staged_files>
			<arguments>
				<argument type="str">stations.stl</argument>
			</arguments>
		</BBP_Module>
		<BBP_Module>
			<name>GenHTML</name>
			<staged_files>
				<file>$BBP_DATA_DIR/run/stations.stl</file>
				<file>$BBP_DATA_DIR/run/source.src</file>
			</staged_files>
			<arguments>
				<argument type="str">stations.stl</argument>
				<argument type="str">source.src</argument>
				<argument type="str">LABasin500</argument>
				<argument type="NoneType">None</argument>
				<argument type="str">GP</argument>
			</arguments>
		</BBP_Module>
	</BBP_Modules>
</BBP_Run_Specification>
