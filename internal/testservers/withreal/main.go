// Command withreal starts three Apache Kafka brokers and Redis on loopback, runs a command with
// the address of one broker in MUSTER_TEST_KAFKA and that of Redis in MUSTER_TEST_REDIS, and stops them.
//
//	go run ./internal/testservers/withreal go test -tags real ./pipeline/...
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"github.com/muster-dispatch/muster/internal/testservers/daemon"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "withreal:", err)
		os.Exit(1)
	}
}

func run(command []string) error {
	if len(command) == 0 {
		return errors.New("usage: withreal COMMAND [ARGUMENT]")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	dir, err := os.MkdirTemp("", "muster-real-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	redis, err := daemon.StartRedis(ctx, dir, daemon.RedisOptions{})
	if err != nil {
		return err
	}
	defer redis.Kill()
	broker := daemon.KafkaOptions{ACLs: true}
	cluster, err := daemon.StartCluster(ctx, dir, broker, broker, broker)
	if err != nil {
		return err
	}
	defer cluster.Kill()
	kafka := cluster.Brokers[0]

	fmt.Fprintf(os.Stderr, "withreal: Kafka is at %s and Redis at %s\n", kafka.Addr, redis.URL())
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Env = append(os.Environ(), "MUSTER_TEST_KAFKA="+kafka.Addr, "MUSTER_TEST_REDIS="+redis.URL())
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	return cmd.Run()
}
