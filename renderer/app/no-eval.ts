import { z } from "zod";

// The content security policy forbids eval, and zod tries it as soon as a schema is made. So this is imported first.
z.config({ jitless: true });
