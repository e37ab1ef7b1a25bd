"""FDSN StationXML."""

from datetime import datetime

from lxml import etree

from teledepth.methods.inputs import Response
from teledepth.sources.records import ChannelEpoch, Contents
from teledepth.sources.refusal import Refusal, parse_each
from teledepth.sources.responses.stages import evaluate
from teledepth.sources.values import channel_name, iso_time, position, within
from teledepth.sources.xml_tree import Element, children, line_of, number_at

_Evaluated = dict[tuple[bytes, float | None], tuple[Response | None, str | None]]


def read(root: Element, contents: Contents) -> None:
    channels = [
        (line_of(channel), (network, station, channel))
        for network in children(root, "Network")
        for station in children(network, "Station")
        for channel in children(station, "Channel")
    ]
    if not channels and children(root, "Network"):
        raise Refusal("lists no channels: ask the station service for level=response")
    evaluated: _Evaluated = {}  # many channels share a response
    contents.epochs += parse_each(channels, lambda levels: _epoch(*levels, evaluated), contents)


def _epoch(
    network: Element, station: Element, channel: Element, evaluated: _Evaluated
) -> ChannelEpoch:
    seed_id = channel_name(
        network.get("code", ""),
        station.get("code", ""),
        channel.get("locationCode", ""),
        channel.get("code", ""),
    )
    rate_hz, dip_deg = number_at(channel, "SampleRate"), number_at(channel, "Dip")
    epoch = ChannelEpoch(
        seed_id,
        _time(channel.get("startDate")),
        _time(channel.get("endDate")),
        azimuth_deg=number_at(channel, "Azimuth"),
        dip_deg=None if dip_deg is None else within(dip_deg, -90, 90, f"dip of {seed_id}"),
        sample_rate_hz=rate_hz or None,
    )
    for site in (station, channel):  # converters write 0, 0 for a position that they do not know
        latitude, longitude = number_at(site, "Latitude"), number_at(site, "Longitude")
        if latitude is not None and longitude is not None and (latitude or longitude):
            latitude, longitude = position(latitude, longitude)
            epoch = epoch._replace(
                latitude=latitude, longitude=longitude, elevation_m=number_at(site, "Elevation")
            )
    for element in children(channel, "Response"):
        if len(element):
            key = (etree.tostring(element, with_tail=False), rate_hz)
            if key not in evaluated:
                try:
                    evaluated[key] = (evaluate(element, rate_hz), None)
                except ValueError as error:
                    evaluated[key] = (None, str(error))
            epoch = epoch._replace(response=evaluated[key][0], problem=evaluated[key][1])
    return epoch


def _time(text: str | None) -> datetime | None:
    return iso_time(text) if text else None
