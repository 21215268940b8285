"""Texts that a model wrote and labelled, for judging themes."""

TOPICS = {
    "cooking": """
        How long do I boil an egg | My bread dough will not rise | What can replace butter in
        cookies | Best way to sear a steak | Is it safe to refreeze chicken | A quick vegetarian
        dinner for four | Why is my rice always mushy | How do I thicken a tomato sauce | What
        oven temperature for roast potatoes | Which spices go into a curry | How to make pancakes
        fluffy | My soup is too salty | How do I caramelise onions | A recipe for chocolate cake |
        Can I marinate fish overnight | What to cook with leftover pasta | How do I make a salad
        dressing | Tips for a crispy pizza crust
    """,
    "python": """
        How do I reverse a list in Python | What does this TypeError mean | Read a CSV file with
        pandas | Difference between a tuple and a list | My pip install fails | How do decorators
        work | Write a function that sorts a dictionary | Why is my for loop so slow | Explain
        async and await | How to catch an exception | Set up a virtual environment | Parse JSON in
        a script | What is a class method | Unit tests with pytest | Convert a string to an
        integer | My import says module not found | How do list comprehensions work | Debug a
        recursion error in my code
    """,
    "travel": """
        What should I see in Rome in three days | Cheapest time to fly to Tokyo | Do I need a visa
        for Vietnam | Find a hotel near the beach in Lisbon | What to pack for a trip to Iceland |
        Is the train from Paris to Berlin worth it | Plan a road trip through Scotland | My flight
        was cancelled, what now | Best islands to visit in Greece | Is Mexico City safe for
        tourists | How early should I be at the airport | A backpacking route in South America |
        Carry-on luggage limits | Where to go on a honeymoon | Hostels in Amsterdam | A weekend
        itinerary for New York | My passport expires before my holiday | Family vacation ideas in
        Spain
    """,
    "health": """
        I have had a headache for three days | What are the symptoms of flu | Can I take ibuprofen
        with paracetamol | My throat hurts when I swallow | Is this rash an allergy | How to lower
        blood pressure | When should a fever worry me | What causes dizziness | Side effects of
        antibiotics | I keep coughing at night | Signs of diabetes | Should I see a doctor about
        chest pain | How to treat a migraine | My stomach hurts after eating | Is a cold
        contagious | What does high cholesterol mean | Remedies for nausea | Why do my joints ache
    """,
    "money": """
        How do I start investing | Are index funds safe | Should I pay off my mortgage early | How
        much to save for retirement | What is compound interest | Stocks or bonds | How to improve
        my credit score | Make a monthly budget for me | Is it wise to buy bitcoin | How are
        dividends taxed | Get out of credit card debt | What is a good savings rate | Explain
        inflation | How big should an emergency fund be | Refinance a student loan | What is a
        pension fund | File my income tax return | How do I diversify a portfolio
    """,
    "football": """
        Who won the 2018 World Cup | Explain the offside rule | Is Messi better than Ronaldo | How
        does the Champions League draw work | Best formation for a weak midfield | When is a
        penalty given | Top scorers in the Premier League | What does a red card mean | History of
        Real Madrid | How to be a better goalkeeper | Why was the goal disallowed by VAR | Drills
        for a youth soccer team | How long is extra time | Who is the greatest striker ever | How
        do football transfers work | Tactics of Barcelona under Guardiola | How to curl a free
        kick | Which clubs were relegated last season
    """,
    "pets": """
        Why does my dog bark at night | What can cats not eat | How to house-train a puppy | My
        kitten scratches the sofa | How often should I walk a labrador | Best food for an old cat
        | Why is my dog shedding | Get rid of fleas on a pet | Can rabbits live with cats | Teach
        a dog to sit | My cat avoids the litter box | Which dog breed suits a flat | When to
        neuter a kitten | Caring for a hamster | Why does my cat purr | My puppy bites everything
        | Adopting a rescue dog | How to groom a poodle
    """,
    "space": """
        How far away is the Moon | What is a black hole | Why is Mars red | How do stars form | Is
        Pluto a planet | How big is the Milky Way | What causes a solar eclipse | Explain the Big
        Bang | What are the rings of Saturn made of | Which telescope for a beginner | How hot is
        the Sun | What is dark matter | How do we find exoplanets | What is a light year | When
        does Halley's comet return | How many moons has Jupiter | What is a supernova | Why is the
        universe expanding
    """,
    "garden": """
        When do I plant tulip bulbs | My tomato leaves turn yellow | How often to water succulents
        | Start a compost heap | How to prune roses | Get rid of weeds in the lawn | Which flowers
        grow in shade | Best soil for raised beds | Aphids on my plants | Grow herbs from seed |
        When to fertilise fruit trees | My orchid will not bloom | How to repot a houseplant | Is
        mulch good for shrubs | Protect seedlings from frost | Slugs eat my lettuce | Plan a small
        vegetable garden | Propagate a fern from cuttings
    """,
    "cars": """
        My car will not start | How often to change the engine oil | The brakes squeak | What does
        the check engine light mean | Change a flat tyre | Is a hybrid car worth it | The battery
        of my truck keeps dying | Why is the engine overheating | The clutch is slipping | Which
        used SUV is reliable | Correct tyre pressure | The steering wheel shakes on the motorway |
        Replace spark plugs | Diesel or petrol | Smoke from the exhaust | How to improve fuel
        mileage | The gearbox makes a grinding noise | When to replace a timing belt
    """,
    "music": """
        Easy guitar chords for beginners | How to read sheet music | What is a minor scale | Tune
        a violin | Learn piano as an adult | Write a melody for a song | How to sing higher notes
        | What is a time signature | Best Beatles album | Improvise a jazz solo | How to keep
        rhythm on drums | Explain the circle of fifths | Who composed the Moonlight Sonata | A
        chord progression for blues | Bass or electric guitar | How does harmony work | Change the
        key of a song | Practise with a metronome
    """,
    "jobs": """
        Write a cover letter | How do I negotiate my salary | Common interview questions | Improve
        my resume | Should I quit my job | How to ask for a promotion | Explain a gap in my CV |
        Follow up with a recruiter | Change careers at forty | My boss micromanages me | Write a
        resignation letter | Find an internship | Make my LinkedIn profile stand out | Decline a
        job offer politely | Prepare for a performance review | I was laid off | What to wear to
        an interview | How to find remote work
    """,
}
COMPLAINTS = {
    "cut off": """
        The answer was cut off | It stopped mid-sentence | Response ends abruptly | Where is the
        rest of the answer | It never finished the reply | The output is truncated | Only half of
        the answer appeared | It just stops halfway | Incomplete response | The ending is missing
        | The reply got cut short | Stopped generating before the end | The last sentence is
        unfinished | It broke off in the middle | The text was chopped off at the end | Did not
        complete the answer | The message ends in the middle of a word | The response stopped too
        early | Answer is not complete | It cuts off before finishing | The list stops at item
        three and never ends | Got only part of the response | The code block was cut off | It
        trailed off and did not finish
    """,
    "slow": """
        Way too slow | It took forever to respond | I waited a whole minute | Very slow response
        time | So laggy today | Takes too long to load | The wait was far too long
    """,
    "wrong": """
        That is factually wrong | Incorrect information | The facts are false | This is simply not
        true | Wrong, I checked | It gave inaccurate facts | Made-up information
    """,
    "rude": """
        The tone was rude | Very condescending | It sounded arrogant | Impolite and dismissive |
        Felt insulting | Stop being so patronising
    """,
}


def labelled(topics):
    return {" ".join(text.split()): name for name, all in topics.items() for text in all.split("|")}
