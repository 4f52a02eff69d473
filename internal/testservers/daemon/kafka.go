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
	"strconv"
	"strings"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// KafkaOptions changes one broker from the plain one. The zero value changes nothing.
type KafkaOptions struct {
	HeapMiB    int               // 0 is 512
	LongRun    bool              // compile the JVM's code fully, as a benchmark should; it starts slower
	ACLs       bool              // obey ACLs, and allow everyone everything on a topic or group that has none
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

// Kafka is one Apache Kafka broker, which is also one of its cluster's controllers.
type Kafka struct {
	Process
	Addr string
	ID   int32

	controllerAddr string
}

// StartKafka makes a cluster of one broker under dir, and returns once it serves.
func StartKafka(ctx context.Context, dir string, o KafkaOptions) (*Kafka, error) {
	c, err := StartCluster(ctx, dir, o)
	if err != nil {
		return nil, err
	}
	return c.Brokers[0], nil
}

// prepare writes the broker's settings and formats its storage, so that it can be started.
func (k *Kafka) prepare(ctx context.Context, dir, jars string, c *Cluster, o KafkaOptions) error {
	dir = filepath.Join(dir, fmt.Sprint("kafka-", k.ID))
	if err := os.Mkdir(dir, 0o700); err != nil {
		return err
	}
	settings := filepath.Join(dir, "server.properties")
	if err := os.WriteFile(settings, []byte(k.properties(dir, c, o)), 0o600); err != nil {
		return err
	}
	java := []string{"-cp", filepath.Join(jars, "*"), "-Dlog4j2.level=WARN", fmt.Sprintf("-Xmx%dm", cmp.Or(o.HeapMiB, 512))}
	quick := []string{"-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote"}
	format := slices.Concat(java, quick,
		[]string{"kafka.tools.StorageTool", "format", "--cluster-id", "bXVzdGVyLXRlc3Qta2Fma2E", "--config", settings}, o.Format)
	if output, err := exec.CommandContext(ctx, "java", format...).CombinedOutput(); err != nil {
		return fmt.Errorf("formatting Kafka's storage: %w\n%s", err, output)
	}
	if !o.LongRun {
		java = append(java, quick...)
	}
	k.Process = Process{
		Command: slices.Concat([]string{"java"}, java, []string{"kafka.Kafka", settings}),
		LogFile: filepath.Join(dir, "kafka.log"), Ready: k.ready,
	}
	return nil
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

func (k *Kafka) properties(dir string, c *Cluster, o KafkaOptions) string {
	var voters []string
	for _, broker := range c.Brokers {
		voters = append(voters, fmt.Sprintf("%d@%s", broker.ID, broker.controllerAddr))
	}
	copies, inSync := strconv.Itoa(min(3, len(c.Brokers))), strconv.Itoa(min(3, len(c.Brokers))/2+1)
	controller := k.controllerAddr
	listeners, advertised, protocols := "CONTROLLER://"+controller, "CONTROLLER://"+controller, "CONTROLLER:PLAINTEXT"
	for _, l := range append([]Listener{{Name: "PLAINTEXT", Protocol: "PLAINTEXT", Addr: k.Addr}}, o.Listeners...) {
		listeners += "," + l.Name + "://" + l.Addr
		advertised += "," + l.Name + "://" + cmp.Or(l.Advertised, l.Addr)
		protocols += "," + l.Name + ":" + l.Protocol
	}
	all := map[string]string{
		"process.roles": "broker,controller", "node.id": fmt.Sprint(k.ID), "log.dirs": filepath.Join(dir, "data"),
		"controller.quorum.voters": strings.Join(voters, ","), "controller.listener.names": "CONTROLLER",
		"listeners": listeners, "advertised.listeners": advertised, "listener.security.protocol.map": protocols,

		"default.replication.factor": copies, "min.insync.replicas": inSync,
		"offsets.topic.replication.factor": copies, "offsets.topic.num.partitions": strconv.Itoa(2 * len(c.Brokers)),
		"transaction.state.log.replication.factor": copies, "transaction.state.log.min.isr": inSync,
		"transaction.state.log.num.partitions": "1",
		// The controllers share a few busy cores with everything else, and must not take that for a failure.
		"controller.quorum.fetch.timeout.ms": "5000",
		"group.initial.rebalance.delay.ms":   "0",
		"auto.create.topics.enable":          "false",
		"log.cleaner.dedupe.buffer.size":     "16777216",
	}
	if o.ACLs {
		// Until they have a quorum the controllers hear only super users, and a test's anonymous clients must not be such.
		maps.Copy(all, map[string]string{
			"authorizer.class.name":          "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
			"allow.everyone.if.no.acl.found": "true", "super.users": "User:controller",
			"listener.security.protocol.map":     strings.Replace(protocols, "CONTROLLER:PLAINTEXT", "CONTROLLER:SASL_PLAINTEXT", 1),
			"sasl.mechanism.controller.protocol": "PLAIN", "listener.name.controller.sasl.enabled.mechanisms": "PLAIN",
			"listener.name.controller.plain.sasl.jaas.config": `org.apache.kafka.common.security.plain.PlainLoginModule required ` +
				`username="controller" password="test" user_controller="test";`,
		})
	}
	maps.Copy(all, o.Properties)
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(all)) {
		fmt.Fprintf(&text, "%s=%s\n", name, all[name])
	}
	return text.String()
}
