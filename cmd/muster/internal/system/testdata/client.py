"""Produce events to a market and read its decisions, knowing only the .avsc files.

client.py BROKERS MARKET SCHEMA_DIR send CODEC plain|commit|abort   < events as JSON Lines
client.py BROKERS MARKET SCHEMA_DIR read COUNT                      > decisions as JSON Lines
"""

import io
import json
import sys
from pathlib import Path
from typing import Any

import confluent_kafka
import fastavro
import fastavro.schema

TIMEOUT_S = 60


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


def send(brokers: str, topic: str, codec: Codec, compression: str, mode: str) -> None:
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
            value=codec.encode(event),
            on_delivery=lambda error, _: outcomes.append(error),
        )
    # Flushed first, so that an aborted transaction's records really are in the topic.
    if producer.flush(TIMEOUT_S) or any(outcomes):
        sys.exit(f"not delivered: {outcomes}")
    if mode == "commit":
        producer.commit_transaction(TIMEOUT_S)
    elif mode == "abort":
        producer.abort_transaction(TIMEOUT_S)


def read(brokers: str, topic: str, codec: Codec, count: int) -> None:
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
        print(json.dumps(codec.decode(message.value() or b""), default=str))
    consumer.close()


def main() -> None:
    brokers, market, schemas, action, *rest = sys.argv[1:]
    if action == "send":
        codec = Codec(Path(schemas, "event.avsc"))
        send(brokers, f"muster.{market}.arrivals", codec, rest[0], rest[1])
    else:
        codec = Codec(Path(schemas, "decision.avsc"))
        read(brokers, f"muster.{market}.assignments", codec, int(rest[0]))


if __name__ == "__main__":
    main()
