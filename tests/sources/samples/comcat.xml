<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:catalog="http://anss.org/xmlns/catalog/0.1" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="quakeml:example.org/query">
    <event catalog:eventsource="us" catalog:eventid="9000tst0" publicID="quakeml:earthquake.usgs.gov/fdsnws/event/1/query?eventid=us9000tst0&amp;format=quakeml">
      <description><type>earthquake name</type><text>Vanuatu Islands</text></description>
      <origin publicID="quakeml:example.org/origin/0">
        <time><value>2021-03-14T05:06:07.800Z</value></time>
        <longitude><value>166.78</value></longitude><latitude><value>-12.34</value></latitude>
        <depth><value>24500</value><uncertainty>1800</uncertainty></depth>
        <creationInfo><agencyID>US</agencyID></creationInfo>
      </origin>
      <magnitude publicID="quakeml:example.org/magnitude/0"><mag><value>6.4</value></mag><type>mww</type></magnitude>
      <preferredOriginID>quakeml:example.org/origin/0</preferredOriginID>
      <type>earthquake</type>
      <creationInfo><creationTime>2022-01-01T10:11:12.040Z</creationTime></creationInfo>
    </event>
    <event catalog:eventsource="us" catalog:eventid="9000tst1" publicID="quakeml:earthquake.usgs.gov/fdsnws/event/1/query?eventid=us9000tst1&amp;format=quakeml">
      <description><type>earthquake name</type><text>Açores, Portugal</text></description>
      <origin publicID="quakeml:example.org/origin/1">
        <time><value>2021-04-02T23:59:58.100Z</value></time>
        <longitude><value>-28.5</value></longitude><latitude><value>38.25</value></latitude>
        <depth><value>10000</value><uncertainty>1800</uncertainty></depth>
        <creationInfo><agencyID>US</agencyID></creationInfo>
      </origin>
      <magnitude publicID="quakeml:example.org/magnitude/1"><mag><value>5.9</value></mag><type>mww</type></magnitude>
      <preferredOriginID>quakeml:example.org/origin/1</preferredOriginID>
      <type>earthquake</type>
      <creationInfo><creationTime>2022-01-02T10:11:12.040Z</creationTime></creationInfo>
    </event>
    <event catalog:eventsource="us" catalog:eventid="9000tst2" publicID="quakeml:earthquake.usgs.gov/fdsnws/event/1/query?eventid=us9000tst2&amp;format=quakeml">
      <description><type>earthquake name</type><text>Fiji Islands</text></description>
      <origin publicID="quakeml:example.org/origin/2">
        <time><value>2021-11-25T12:30:00.500Z</value></time>
        <longitude><value>-178.25</value></longitude><latitude><value>-20.5</value></latitude>
        <depth><value>587300</value><uncertainty>1800</uncertainty></depth>
        <creationInfo><agencyID>US</agencyID></creationInfo>
      </origin>
      <magnitude publicID="quakeml:example.org/magnitude/2"><mag><value>7.1</value></mag><type>mww</type></magnitude>
      <preferredOriginID>quakeml:example.org/origin/2</preferredOriginID>
      <type>earthquake</type>
      <creationInfo><creationTime>2022-01-03T10:11:12.040Z</creationTime></creationInfo>
    </event>
  </eventParameters>
</q:quakeml>
