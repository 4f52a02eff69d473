package bench;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Properties;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Repartitioned;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;

/**
 * Decodes each event, re-keys it by grid cell, and keeps the latest for each id in a state store.
 *
 * <p>It is tuned for throughput: Avro's fast reader with reused records, the original bytes passed
 * on without encoding them again, an in-memory store behind a cache, large batches, a thread for
 * each core, and at-least-once delivery.
 *
 * <p>Arguments: brokers, topic, number of events, schema file, state folder. Each line on standard
 * input is an application id and starts one pass in this warm JVM. The reply is the seconds from
 * the first record decoded to the last one stored, which leaves out starting and stopping.
 */
public final class LatestByCell {
  private static final int AVRO_HEADER_BYTES = 10;
  private static final double CELL_DEGREES = 0.045;
  private static final String STORE = "latest";

  private final ThreadLocal<EventReader> readers;
  private final long events;
  private final AtomicLong began = new AtomicLong();
  private final AtomicLong stored = new AtomicLong();
  private final CountDownLatch done = new CountDownLatch(1);

  private LatestByCell(Schema schema, long events) {
    this.readers = ThreadLocal.withInitial(() -> new EventReader(schema));
    this.events = events;
  }

  /** Runs one pass for each line of standard input. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Schema schema = new Schema.Parser().parse(new File(args[3]));
    var lines = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String id = lines.readLine(); id != null; id = lines.readLine()) {
      var job = new LatestByCell(schema, Long.parseLong(args[2]));
      System.out.println(job.pass(args[1], settings(id, args[0], args[4])));
    }
  }

  private static Properties settings(String id, String brokers, String stateDir) {
    var p = new Properties();
    p.put(StreamsConfig.APPLICATION_ID_CONFIG, id);
    p.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, brokers);
    p.put(StreamsConfig.STATE_DIR_CONFIG, stateDir);
    p.put(StreamsConfig.NUM_STREAM_THREADS_CONFIG, Runtime.getRuntime().availableProcessors());
    p.put(StreamsConfig.STATESTORE_CACHE_MAX_BYTES_CONFIG, 256L << 20);
    p.put(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, 1000);
    p.put(StreamsConfig.POLL_MS_CONFIG, 10);
    p.put(StreamsConfig.BUFFERED_RECORDS_PER_PARTITION_CONFIG, 20_000);
    p.put(StreamsConfig.consumerPrefix("max.poll.records"), 10_000);
    p.put(StreamsConfig.consumerPrefix("max.partition.fetch.bytes"), 4 << 20);
    p.put(StreamsConfig.consumerPrefix("fetch.max.wait.ms"), 10);
    p.put(StreamsConfig.producerPrefix("batch.size"), 512 << 10);
    p.put(StreamsConfig.producerPrefix("linger.ms"), 20);
    return p;
  }

  private double pass(String topic, Properties settings) throws InterruptedException {
    var builder = new StreamsBuilder();
    builder.addStateStore(
        Stores.keyValueStoreBuilder(
                Stores.inMemoryKeyValueStore(STORE), Serdes.String(), Serdes.ByteArray())
            .withCachingEnabled());
    builder.stream(topic, Consumed.with(Serdes.ByteArray(), Serdes.ByteArray()))
        .selectKey((key, value) -> cellOf(value))
        .repartition(Repartitioned.with(Serdes.Long(), Serdes.ByteArray()))
        .process(KeepLatest::new, STORE);
    try (var streams = new KafkaStreams(builder.build(), settings)) {
      streams.start();
      if (!done.await(10, TimeUnit.MINUTES)) {
        throw new IllegalStateException("stored " + stored + " of " + events + " events");
      }
      return (System.nanoTime() - began.get()) / 1e9;
    }
  }

  /** An event with no place, such as a completion, is spread by its id. */
  private long cellOf(byte[] value) {
    if (began.get() == 0) {
      began.compareAndSet(0, System.nanoTime());
    }
    GenericRecord event = readers.get().read(value);
    if (event.get("lat") instanceof Double lat && event.get("lon") instanceof Double lon) {
      return (long) Math.floor(lat / CELL_DEGREES) * 10_000 + (long) Math.floor(lon / CELL_DEGREES);
    }
    return event.get("id").hashCode();
  }

  private final class KeepLatest implements Processor<Long, byte[], Void, Void> {
    private KeyValueStore<String, byte[]> store;

    @Override
    public void init(ProcessorContext<Void, Void> context) {
      store = context.getStateStore(STORE);
    }

    @Override
    public void process(Record<Long, byte[]> record) {
      store.put(readers.get().idOf(record.value()), record.value());
      if (stored.incrementAndGet() == events) {
        done.countDown();
      }
    }
  }

  private static final class EventReader {
    private final GenericDatumReader<GenericRecord> reader;
    private BinaryDecoder decoder;
    private GenericRecord event;

    EventReader(Schema schema) {
      reader =
          new GenericDatumReader<>(schema, schema, new GenericData().setFastReaderEnabled(true));
    }

    GenericRecord read(byte[] value) {
      try {
        event = reader.read(event, open(value));
        return event;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    /** Reads no further than the id, so that each event is decoded in full only once. */
    String idOf(byte[] value) {
      try {
        open(value).readEnum();
        return decoder.readString();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    private BinaryDecoder open(byte[] value) {
      int length = value.length - AVRO_HEADER_BYTES;
      decoder = DecoderFactory.get().binaryDecoder(value, AVRO_HEADER_BYTES, length, decoder);
      return decoder;
    }
  }
}
