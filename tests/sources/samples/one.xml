<?xml version="1.0" encoding="UTF-8"?>
<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.2">
  <Source>made up</Source>
  <Created>2022-01-01T00:00:00Z</Created>
  <Network code="XX">
    <Station code="ONE">
      <Latitude>10.5</Latitude><Longitude>-120.25</Longitude><Elevation>150</Elevation>
      <Site><Name>Nowhere</Name></Site>
      <Channel code="BHZ" locationCode="00" startDate="2020-01-01T00:00:00Z" endDate="2030-01-01T00:00:00Z">
        <Latitude>10.5</Latitude><Longitude>-120.25</Longitude><Elevation>150</Elevation><Depth>0</Depth>
        <Azimuth>0</Azimuth><Dip>-90</Dip><SampleRate>20</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>6e8</Value><Frequency>1</Frequency>
            <InputUnits><Name>M/S</Name></InputUnits><OutputUnits><Name>COUNTS</Name></OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits><Name>M/S</Name></InputUnits><OutputUnits><Name>V</Name></OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>250.079</NormalizationFactor><NormalizationFrequency>1</NormalizationFrequency>
              <Zero><Real>0.0</Real><Imaginary>0.0</Imaginary></Zero>
              <Zero><Real>0.0</Real><Imaginary>0.0</Imaginary></Zero>
              <Pole><Real>-0.037</Real><Imaginary>0.037</Imaginary></Pole>
              <Pole><Real>-0.037</Real><Imaginary>-0.037</Imaginary></Pole>
              <Pole><Real>-250.0</Real><Imaginary>0.0</Imaginary></Pole>
            </PolesZeros>
            <StageGain><Value>1500</Value><Frequency>1</Frequency></StageGain>
          </Stage>
          <Stage number="2">
            <Coefficients>
              <InputUnits><Name>V</Name></InputUnits><OutputUnits><Name>COUNTS</Name></OutputUnits>
              <CfTransferFunctionType>DIGITAL</CfTransferFunctionType>
            </Coefficients>
            <Decimation><InputSampleRate>20</InputSampleRate><Factor>1</Factor><Offset>0</Offset><Delay>0</Delay><Correction>0</Correction></Decimation>
            <StageGain><Value>400000</Value><Frequency>1</Frequency></StageGain>
          </Stage>
        </Response>
      </Channel>
    </Station>
  </Network>
</FDSNStationXML>
