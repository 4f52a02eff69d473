// Package proxy stands between a client and a server on loopback, so that a
// test can break their connections. Its methods are safe for concurrent use.
package proxy

import (
	"context"
	"io"
	"net"
	"sync"
)

// Proxy forwards TCP connections to one server.
type Proxy struct {
	listener net.Listener
	target   string
	relays   sync.WaitGroup

	mu      sync.Mutex
	conns   map[net.Conn]bool
	blocked bool
	spy     func(sent []byte) (loseReply bool)
}

// Start listens on a free loopback port.
func Start(target string) (*Proxy, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &Proxy{listener: listener, target: target, conns: map[net.Conn]bool{}}
	p.relays.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			p.relays.Go(func() { p.relay(client) })
		}
	})
	return p, nil
}

// Addr gives the host:port for clients.
func (p *Proxy) Addr() string { return p.listener.Addr().String() }

// Block cuts every connection, and each new one until Unblock.
func (p *Proxy) Block() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.blocked = true
	for conn := range p.conns {
		_ = conn.Close()
	}
}

// Unblock lets new connections through again.
func (p *Proxy) Unblock() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.blocked = false
}

// Spy shows see each piece that a client sends, one at a time, before the server
// has it. If see says so, the client is cut off while the server gets the piece.
func (p *Proxy) Spy(see func(sent []byte) (loseReply bool)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.spy = see
}

// Close cuts every connection and stops listening.
func (p *Proxy) Close() {
	_ = p.listener.Close()
	p.Block()
	p.relays.Wait()
}

func (p *Proxy) relay(client net.Conn) {
	defer client.Close()
	server, err := new(net.Dialer).DialContext(context.Background(), "tcp", p.target)
	if err != nil {
		return
	}
	defer server.Close()
	if !p.track(client, server) {
		return
	}
	defer p.forget(client, server)
	replies := make(chan struct{})
	go func() {
		defer close(replies)
		_, _ = io.Copy(client, server)
		_ = client.Close()
	}()
	if lost := p.forward(client, server); !lost {
		_ = server.Close()
	}
	<-replies // after a lost reply, this is the server having acted
}

func (p *Proxy) forward(client, server net.Conn) (lost bool) {
	buffer := make([]byte, 64<<10)
	for !lost {
		n, err := client.Read(buffer)
		if err != nil {
			return false
		}
		if lost = p.loses(buffer[:n]); lost {
			_ = client.Close()
		}
		if _, err := server.Write(buffer[:n]); err != nil {
			return false
		}
	}
	return true
}

func (p *Proxy) loses(sent []byte) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.spy != nil && p.spy(sent)
}

func (p *Proxy) track(client, server net.Conn) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.blocked {
		p.conns[client], p.conns[server] = true, true
	}
	return !p.blocked
}

func (p *Proxy) forget(client, server net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.conns, client)
	delete(p.conns, server)
}
