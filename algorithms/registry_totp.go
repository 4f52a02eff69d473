package algorithms

func fromTOTP() []Algorithm {
	return nil
}
