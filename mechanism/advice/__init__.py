"""What should a seller charge, given a survey of her market?"""
