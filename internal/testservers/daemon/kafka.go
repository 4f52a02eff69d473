package daemon

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// KafkaOptions changes a broker from the plain one. The zero value changes nothing.
type KafkaOptions struct {
	HeapMiB    int               // 0 is 512
	LongRun    bool              // compile the JVM's code fully, as a benchmark should; it starts slower
	Listeners  []Listener        // beside the plain one at Addr
	Properties map[string]string // added to server.properties
	Format     []string          // more arguments for kafka-storage format, such as --add-scram
}

// Listener is one more port of a broker.
type Listener struct {
	Name, Protocol string // such as SECURE and SASL_SSL
	Addr           string
	Advertised     string // empty is Addr
}

// Kafka is a cluster of one Apache Kafka broker.
type Kafka struct {
	Process
	Addr string
}

// StartKafka makes a cluster under dir, and returns once it serves.
func StartKafka(ctx context.Context, dir string, o KafkaOptions) (*Kafka, error) {
	jars, err := kafkaJars(ctx)
	if err != nil {
		return nil, err
	}
	k := &Kafka{Addr: FreeAddr()}
	settings := filepath.Join(dir, "server.properties")
	if err := os.WriteFile(settings, []byte(properties(k.Addr, dir, o)), 0o600); err != nil {
		return nil, err
	}
	java := []string{"-cp", filepath.Join(jars, "*"), "-Dlog4j2.level=WARN", fmt.Sprintf("-Xmx%dm", cmp.Or(o.HeapMiB, 512))}
	quick := []string{"-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"}
	format := slices.Concat(java, quick,
		[]string{"kafka.tools.StorageTool", "format", "--cluster-id", "bXVzdGVyLXRlc3Qta2Fma2E", "--config", settings}, o.Format)
	if output, err := exec.CommandContext(ctx, "java", format...).CombinedOutput(); err != nil {
		return nil, fmt.Errorf("formatting Kafka's storage: %w\n%s", err, output)
	}
	if !o.LongRun {
		java = append(java, quick...)
	}
	k.Process = Process{
		Command: slices.Concat([]string{"java"}, java, []string{"kafka.Kafka", settings}),
		LogFile: filepath.Join(dir, "kafka.log"), Ready: k.ready,
	}
	if err := k.Start(ctx); err != nil {
		return nil, err
	}
	return k, nil
}

// ready asks for a group's position, which has the broker set its coordinator up.
func (k *Kafka) ready(ctx context.Context) error {
	log, err := stream.Dial(ctx, stream.Config{Brokers: []string{k.Addr}})
	if err != nil {
		return err
	}
	defer log.Close()
	_, _, err = log.Committed(ctx, "ready", "ready", 0)
	return err
}

func properties(addr, dir string, o KafkaOptions) string {
	controller := FreeAddr()
	listeners, advertised, protocols := "CONTROLLER://"+controller, "CONTROLLER://"+controller, "CONTROLLER:PLAINTEXT"
	for _, l := range append([]Listener{{Name: "PLAINTEXT", Protocol: "PLAINTEXT", Addr: addr}}, o.Listeners...) {
		listeners += "," + l.Name + "://" + l.Addr
		advertised += "," + l.Name + "://" + cmp.Or(l.Advertised, l.Addr)
		protocols += "," + l.Name + ":" + l.Protocol
	}
	all := map[string]string{
		"process.roles": "broker,controller", "node.id": "1", "log.dirs": filepath.Join(dir, "kafka"),
		"controller.quorum.voters": "1@" + controller, "controller.listener.names": "CONTROLLER",
		"listeners": listeners, "advertised.listeners": advertised, "listener.security.protocol.map": protocols,

		"offsets.topic.replication.factor": "1", "offsets.topic.num.partitions": "2",
		"transaction.state.log.replication.factor": "1", "transaction.state.log.min.isr": "1",
		"transaction.state.log.num.partitions": "1",
		"group.initial.rebalance.delay.ms":     "0",
		"auto.create.topics.enable":            "false",
		"log.cleaner.dedupe.buffer.size":       "16777216",
	}
	maps.Copy(all, o.Properties)
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(all)) {
		fmt.Fprintf(&text, "%s=%s\n", name, all[name])
	}
	return text.String()
}
