package algorithms

func fromMWATP() []Algorithm {
	return nil
}
