"""Produce events to a market and read its decisions, knowing only the .avsc files.

client.py BROKERS MARKET SCHEMA_DIR send CODEC plain|commit|abort   < events as JSON Lines
client.py BROKERS MARKET SCHEMA_DIR send-registered REGISTRY        < likewise
client.py BROKERS MARKET SCHEMA_DIR read COUNT [FORMAT REGISTRY]    > decisions as JSON Lines
"""

import io
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import confluent_kafka
import fastavro
import fastavro.schema
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

TIMEOUT_S = 60

Encode = Callable[[dict[str, Any]], bytes | None]
Decode = Callable[[bytes], object]


class Codec:
    """Avro's single-object encoding: C3 01, the schema's fingerprint, the datum."""

    def __init__(self, path: Path) -> None:
        self.schema = fastavro.parse_schema(json.loads(path.read_text()))
        canonical = fastavro.schema.to_parsing_canonical_form(self.schema)
        fingerprint = fastavro.schema.fingerprint(canonical, "CRC-64-AVRO")
        self.header = b"\xc3\x01" + bytes.fromhex(fingerprint)

    def encode(self, datum: dict[str, Any]) -> bytes:
        body = io.BytesIO()
        fastavro.schemaless_writer(body, self.schema, datum)
        return self.header + body.getvalue()

    def decode(self, value: bytes) -> object:
        if not value.startswith(self.header):
            raise ValueError(f"unknown schema: {value[:10].hex()}")
        body = io.BytesIO(value[len(self.header) :])
        return fastavro.schemaless_reader(body, self.schema)


def confluent_encoder(registry: str, topic: str, path: Path) -> Encode:
    """Confluent's serializer, with an optional field that muster does not know."""
    schema = json.loads(path.read_text())
    schema["fields"].append({"name": "origin", "type": ["null", "string"]})
    client = SchemaRegistryClient({"url": registry})
    serializer = AvroSerializer(client, json.dumps(schema))
    context = SerializationContext(topic, MessageField.VALUE)
    return lambda event: serializer(event | {"origin": "shop"}, context)


def confluent_decoder(registry: str, topic: str) -> Decode:
    """Confluent's deserializer, which knows only what the registry tells it."""
    deserializer = AvroDeserializer(SchemaRegistryClient({"url": registry}))
    context = SerializationContext(topic, MessageField.VALUE)
    return lambda value: deserializer(value, context)


def send(brokers: str, topic: str, encode: Encode, compression: str, mode: str) -> None:
    config: dict[str, Any] = {
        "bootstrap.servers": brokers,
        "compression.type": compression,
    }
    if mode != "plain":
        config["transactional.id"] = topic
    producer = confluent_kafka.Producer(config)
    if mode != "plain":
        producer.init_transactions(TIMEOUT_S)
        producer.begin_transaction()
    outcomes: list[object] = []
    for line in sys.stdin:
        event = json.loads(line)
        producer.produce(
            topic,
            key=event["id"],
            value=encode(event),
            on_delivery=lambda error, _: outcomes.append(error),
        )
    # Flushed first, so that an aborted transaction's records really are in the topic.
    if producer.flush(TIMEOUT_S) or any(outcomes):
        sys.exit(f"not delivered: {outcomes}")
    if mode == "commit":
        producer.commit_transaction(TIMEOUT_S)
    elif mode == "abort":
        producer.abort_transaction(TIMEOUT_S)


def read(brokers: str, topic: str, decode: Decode, count: int) -> None:
    consumer = confluent_kafka.Consumer(
        {
            "bootstrap.servers": brokers,
            "group.id": topic,
            "auto.offset.reset": "earliest",
        }
    )
    consumer.subscribe([topic])
    for _ in range(count):
        message = consumer.poll(TIMEOUT_S)
        if message is None or message.error():
            sys.exit(f"no decision: {message and message.error()}")
        print(json.dumps(decode(message.value() or b""), default=str))
    consumer.close()


def main() -> None:
    brokers, market, schemas, action, *rest = sys.argv[1:]
    arrivals, assignments = f"muster.{market}.arrivals", f"muster.{market}.assignments"
    event_schema = Path(schemas, "event.avsc")
    if action == "send":
        send(brokers, arrivals, Codec(event_schema).encode, rest[0], rest[1])
    elif action == "send-registered":
        encode = confluent_encoder(rest[0], arrivals, event_schema)
        send(brokers, arrivals, encode, "none", "plain")
    elif "confluent" in rest:
        read(
            brokers, assignments, confluent_decoder(rest[2], assignments), int(rest[0])
        )
    elif "json" in rest:
        read(brokers, assignments, json.loads, int(rest[0]))
    else:
        codec = Codec(Path(schemas, "decision.avsc"))
        read(brokers, assignments, codec.decode, int(rest[0]))


if __name__ == "__main__":
    main()
