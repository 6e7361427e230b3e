"""Which files hold the bands of a whole scene?"""
